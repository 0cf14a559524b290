// The front, and what the reader has selected. Users' text is only ever set as text.

const formatCount = d3.format(",");

function formatNumber(number) {
  if (Number.isNaN(number)) return "";
  return String(Number.isInteger(number) ? number : Number(number.toPrecision(6)));
}

function shorten(text, length) {
  const letters = Array.from(text);
  return letters.length <= length ? text : `${letters.slice(0, length - 1).join("")}…`;
}

class Column {
  constructor(data) {
    Object.assign(this, data);
    this.isObjective = this.role === "minimize" || this.role === "maximize";
    this.caption = this.unit ? `${this.name} [${this.unit}]` : this.name;
    this.title = this.isObjective ? `${this.caption} (${this.role.slice(0, 3)})` : this.caption;
    this.texts = this.labels ? null : this.numbers.split(",");
    // A label's value is its place in `labels`. NaN stands for none, as of an inactive variable.
    this.values = Float64Array.from(this.codes ?? this.texts.map(parseFloat), (v) => v ?? NaN);
    this.hasGaps = this.values.some(Number.isNaN);
    this.isLog &&= !this.labels && d3.min(this.values) > 0;
    this.marks = ["threshold", "target"]
      .filter((kind) => this[kind] !== null)
      .map((kind) => ({ kind, value: this[kind] }));
  }

  show(row) {
    if (Number.isNaN(this.values[row])) return this.role === "variable" ? "–" : "";
    if (this.labels) return this.labels[this.values[row]];
    return this.role === "variable" ? this.texts[row] : formatNumber(this.values[row]);
  }

  csv(row) {
    return this.labels ? (this.csvLabels[this.values[row]] ?? "") : this.texts[row];
  }

  // One standard error to either side.
  interval(row) {
    const error = this.errors?.values[row] || 0;
    return [this.values[row] - error, this.values[row] + error];
  }

  scale(range, padding = 0) {
    const rows = this.errors ? d3.range(this.values.length) : [];
    const ends = rows.flatMap((row) => this.interval(row));
    let [least = 0, most = 0] = d3.extent([...this.values, ...ends]);
    if (this.isLog) {
      const room = most > least ? (most / least) ** padding : 2;
      return d3.scaleLog([least / room, most * room], range);
    }
    // A mark far from the front would squeeze that into a corner.
    const near = this.marks
      .map(({ value }) => value)
      .filter((value) => Math.max(least - value, value - most) <= most - least);
    [least, most] = d3.extent([least, most, ...near]);
    const spare = this.labels ? 0.4 : (most - least) * padding;
    const room = most > least ? spare : Math.abs(least) * 0.1 || 1;
    return d3.scaleLinear([least - room, most + room], range);
  }

  placesOn(scale, placeOfGaps = NaN) {
    return this.values.map((value) => (Number.isNaN(value) ? placeOfGaps : scale(value)));
  }

  // Its threshold and target, if the scale reaches them, each with its `place`.
  marksOn(scale) {
    const [least, most] = scale.domain();
    return this.marks
      .filter(({ value }) => value >= least && value <= most)
      .map((mark) => ({ ...mark, place: scale(mark.value) }));
  }

  // Gives a D3 axis about `count` ticks, at values that this column could have.
  ticks(axis, count) {
    if (this.labels) {
      const stride = Math.ceil(this.labels.length / (2 * count));
      axis.tickValues(d3.range(0, this.labels.length, stride));
      return axis.tickFormat((code) => shorten(this.labels[code], 12));
    }
    const [least, most] = d3.extent(this.values);
    let ticks = this.isLog ? logTicks(axis.scale(), count) : axis.scale().ticks(count);
    if (least === most) ticks = least === undefined ? [] : [least];
    const isWhole = (value) => Number.isInteger(value) || Number.isNaN(value);
    if (this.values.every(isWhole)) ticks = ticks.filter(Number.isInteger);
    return axis.tickValues(ticks).tickFormat(formatTick);
  }
}

// Powers of ten, and 2 and 5 times those if there is room.
function logTicks(scale, count) {
  const [least, most] = scale.domain();
  const decades = Math.log10(most / least);
  if (decades < 1) return d3.ticks(least, most, count);
  const stride = Math.ceil(decades / count);
  const powers = d3.range(Math.floor(Math.log10(least)), Math.log10(most) + 1e-9, stride);
  const digits = 2 * decades <= count ? [1, 2, 5] : [1];
  const ticks = d3.cross(powers, digits, (power, digit) => Number(`${digit}e${power}`));
  return ticks.filter((tick) => tick >= least && tick <= most);
}

function formatTick(number) {
  const size = Math.abs(number);
  return d3.format(size >= 1e7 || (size > 0 && size < 1e-4) ? ".5~e" : ",.10~r")(number);
}

// Emits "select" when the selected rows change, "focus" for the one in detail, and "colour".
class Model {
  constructor(data) {
    const all = data.columns.map((column) => new Column(column));
    this.columns = all.filter((column) => column.role !== "detail");
    this.details = all.filter((column) => column.role === "detail");
    this.objectives = this.columns.filter((column) => column.isObjective);
    this.variables = this.columns.filter((column) => column.role === "variable");
    const constraints = this.columns.filter((column) => column.role === "constraint");
    const uncertainty = this.columns.filter((column) => column.role === "uncertainty");
    this.isNoisy = uncertainty.length > 0;
    this.objectives.forEach((column, j) => (column.errors = uncertainty[j]));
    this.objectivesFirst = [...this.objectives, ...uncertainty, ...this.variables, ...constraints];
    this.withDetails = [...this.objectivesFirst, ...this.details];
    // Of the details, only numbers make an axis.
    this.plottable = this.withDetails.filter(({ role, labels }) => role !== "detail" || !labels);
    this.rows = d3.range(data.size);
    this.selected = this.rows;
    this.knee = data.knee;
    this.focused = data.knee;
    this.brushes = new Map();
    this.events = d3.dispatch("select", "focus", "colour");
    this.setColour(this.objectives[2] ?? this.objectives[0]);
  }

  // `ranges` has a [column, least, most] for each side of the brush. None removes it.
  setBrush(owner, ranges) {
    if (ranges) this.brushes.set(owner, ranges);
    else if (!this.brushes.delete(owner)) return;
    const all = [...this.brushes.values()].flat();
    this.selected = this.rows.filter((row) =>
      all.every(([{ values }, least, most]) => values[row] >= least && values[row] <= most),
    );
    this.events.call("select");
  }

  setFocus(row) {
    this.focused = row;
    this.events.call("focus");
  }

  setColour(column) {
    const shades = d3.quantize((t) => d3.interpolateViridis(0.88 * t), 32);
    const levels = column.isLog ? column.values.map(Math.log) : column.values;
    const shade = d3.scaleQuantize(d3.extent(levels), shades).unknown("grey");
    const isNominal = column.labels && column.labels.length <= d3.schemeTableau10.length;
    this.colourColumn = column;
    this.palette = isNominal ? d3.schemeTableau10.slice(0, column.labels.length) : shades;
    this.colours = Array.from(levels, isNominal ? (code) => this.palette[code] ?? "grey" : shade);
    this.events.call("colour");
  }

  // The selection, as `physarum` writes a front.
  toCsv() {
    const line = (field) => `${this.columns.map(field).join(",")}\n`;
    const rows = this.selected.map((row) => line((column) => column.csv(row)));
    return line((column) => column.csvName) + rows.join("");
  }
}
