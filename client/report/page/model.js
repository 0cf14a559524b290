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
    this.title = this.isObjective ? `${this.name} (${this.role.slice(0, 3)})` : this.name;
    this.texts = this.labels ? null : this.numbers.split(",");
    // A label's value is its place in `labels`.
    this.values = Float64Array.from(this.codes ?? this.texts.map(parseFloat));
  }

  show(row) {
    if (this.labels) return this.labels[this.values[row]];
    return this.role === "variable" ? this.texts[row] : formatNumber(this.values[row]);
  }

  csv(row) {
    return this.labels ? this.csvLabels[this.values[row]] : this.texts[row];
  }

  scale(range, padding = 0) {
    const [least = 0, most = 0] = d3.extent(this.values);
    const spare = this.labels ? 0.4 : (most - least) * padding;
    const room = most > least ? spare : Math.abs(least) * 0.1 || 1;
    return d3.scaleLinear([least - room, most + room], range);
  }

  // Gives a D3 axis about `count` ticks, at values that this column could have.
  ticks(axis, count) {
    if (this.labels) {
      const stride = Math.ceil(this.labels.length / (2 * count));
      axis.tickValues(d3.range(0, this.labels.length, stride));
      return axis.tickFormat((code) => shorten(this.labels[code], 12));
    }
    const [least, most] = d3.extent(this.values);
    let ticks = least === most ? [least ?? 0] : axis.scale().ticks(count);
    if (this.values.every(Number.isInteger)) ticks = ticks.filter(Number.isInteger);
    return axis.tickValues(ticks).tickFormat(formatTick);
  }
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
    this.objectivesFirst = [...this.objectives, ...this.variables, ...constraints];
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
    const shade = d3.scaleQuantize(d3.extent(column.values), shades).unknown("grey");
    const isNominal = column.labels && column.labels.length <= d3.schemeTableau10.length;
    this.colourColumn = column;
    this.palette = isNominal ? d3.schemeTableau10.slice(0, column.labels.length) : shades;
    this.colours = Array.from(column.values, isNominal ? (code) => this.palette[code] : shade);
    this.events.call("colour");
  }

  // The selection, as `physarum` writes a front.
  toCsv() {
    const line = (field) => `${this.columns.map(field).join(",")}\n`;
    const rows = this.selected.map((row) => line((column) => column.csv(row)));
    return line((column) => column.csvName) + rows.join("");
  }
}
