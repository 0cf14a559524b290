// Parallel coordinates: a line for each solution, across an axis for each column.
class Parallel {
  static MARGIN = { side: 64, top: 34, bottom: 10 };
  static AXES_AT_FIRST = 14;
  static BRUSH_REACH = 12;
  static ROOM_FOR_GAPS = 20; // Under an axis, where the lines that have no value on it pass.

  constructor(model) {
    this.model = model;
    const room = Math.max(Parallel.AXES_AT_FIRST - model.objectives.length, 2);
    this.shown = new Set([...model.variables.slice(0, room), ...model.objectives]);
    this.addMenu();
    model.events.on("select.parallel colour.parallel", () => this.paint());
    model.events.on("focus.parallel", () => this.showFocus());
  }

  addMenu() {
    const labels = d3.select("#axes").selectAll("label").data(this.model.columns).join("label");
    labels
      .append("input")
      .attr("type", "checkbox")
      .each((column, i, boxes) => {
        boxes[i].checked = this.shown.has(column);
        boxes[i].addEventListener("change", () => {
          if (!this.shown.delete(column)) this.shown.add(column);
          this.model.setBrush(column, null);
          this.build();
        });
      });
    labels.append("span").text((column) => ` ${column.title}`);
  }

  clear() {
    for (const { group, brush } of this.axes) group.call(brush.move, null);
  }

  build() {
    const { side, top, bottom } = Parallel.MARGIN;
    this.chart = makeChart("#parallel", "Parallel coordinates");
    const { width, height, svg } = this.chart;
    const columns = this.model.columns.filter((column) => this.shown.has(column));
    const across = d3.scalePoint(d3.range(columns.length), [side, width - side]);
    d3.select("#axis-menu summary").text(`${columns.length} of ${this.model.columns.length} axes`);
    this.trace = svg.append("path").attr("class", "focus");
    this.axes = columns.map((column, i) => {
      const floor = height - bottom - 6;
      const foot = column.hasGaps ? floor - Parallel.ROOM_FOR_GAPS : height - bottom;
      const up = column.scale([foot, top]);
      const axis = addGroup(svg, across(i), 0).attr("data-name", column.name);
      axis.append("g").call(column.ticks(d3.axisLeft(up).tickSize(4), 5));
      const title = shorten(column.title, Math.max(Math.min(across.step(), 2 * side) / 7, 4) | 0);
      addText(axis, title, 0, top - 14)
        .attr("class", "name")
        .classed("objective", column.isObjective);
      if (column.hasGaps) {
        addText(axis, column.role === "variable" ? "inactive" : "none", 0, floor + 14);
      }
      for (const mark of column.marksOn(up)) {
        const line = addMark(axis, mark, [-4, mark.place], [8, mark.place]);
        addText(line, mark.kind, 11, mark.place + 3, "start");
      }
      return { x: across(i), ys: column.placesOn(up, floor), ...this.addBrush(axis, column, up) };
    });
    this.hasBackground = false;
    this.paint();
    this.showFocus();
  }

  addBrush(axis, column, up) {
    const reach = Parallel.BRUSH_REACH;
    const [foot, head] = up.range();
    const brush = d3.brushY().extent([
      [-reach, head - 4],
      [reach, foot + 4],
    ]);
    const group = axis.append("g").call(brush);
    if (this.model.brushes.has(column)) {
      const [[, least, most]] = this.model.brushes.get(column);
      group.call(brush.move, [up(most), up(least)]);
    }
    brush.on("brush end", () => {
      const ends = d3.brushSelection(group.node());
      this.model.setBrush(column, ends && [[column, ...valuesBetween(up, ends)]]);
    });
    return { group, brush };
  }

  line(pen, row, colour) {
    pen.strokeStyle = colour;
    pen.beginPath();
    for (const { x, ys } of this.axes) pen.lineTo(x, ys[row]);
    pen.stroke();
  }

  paint() {
    const { rows, selected, colours } = this.model;
    const { background, foreground } = this.chart;
    const isPartial = selected.length < rows.length;
    background.canvas.hidden = !isPartial;
    if (isPartial && !this.hasBackground) {
      background.draw(rows, (pen, row) => this.line(pen, row, UNSELECTED));
      this.hasBackground = true;
    }
    foreground.context.globalAlpha = Math.min(Math.max(5 / Math.sqrt(selected.length), 0.08), 0.85);
    foreground.draw(selected, (pen, row) => this.line(pen, row, colours[row]));
  }

  showFocus() {
    const points = this.axes.map(({ x, ys }) => [x, ys[this.model.focused]]);
    this.trace.attr("d", d3.line()(points));
  }
}
