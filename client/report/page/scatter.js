class Scatter {
  static MARGIN = { left: 72, right: 16, top: 30, bottom: 40 };
  static REACH = 20; // How near to a point, in pixels, a click must be.

  constructor(model) {
    this.model = model;
    const [first, second] = model.objectives;
    [this.x, this.y] = second ? [first, second] : [model.variables[0] ?? first, first];
    for (const axis of ["x", "y"]) {
      fillMenu(`#${axis}`, model.plottable, this[axis], (column) => {
        this[axis] = column;
        this.clear();
        this.build();
      });
    }
    model.events.on("select.scatter", () => this.paint());
    model.events.on("colour.scatter", () => this.build());
    model.events.on("focus.scatter", () => this.showFocus());
  }

  clear() {
    this.brushGroup.call(this.brush.move, null);
  }

  build() {
    const { left, right, top, bottom } = Scatter.MARGIN;
    this.chart = makeChart("#scatter", `${this.y.title} against ${this.x.title}`);
    const { width, height, svg } = this.chart;
    this.across = this.x.scale([left, width - right], 0.04);
    this.up = this.y.scale([height - bottom, top], 0.04);
    this.xs = this.x.placesOn(this.across);
    this.ys = this.y.placesOn(this.up);

    const xAxis = this.x.ticks(d3.axisBottom(this.across), width / 110);
    addGroup(svg, 0, height - bottom).call(xAxis);
    addGroup(svg, left, 0).call(this.y.ticks(d3.axisLeft(this.up), 6));
    addText(svg, shorten(this.x.title, 60), (left + width) / 2, height - 4).classed("name", true);
    addText(svg, shorten(this.y.title, 28), 0, top - 12, "start").classed("name", true);
    const unplaced = this.model.rows.filter((row) => Number.isNaN(this.xs[row] + this.ys[row]));
    if (unplaced.length > 0) {
      const note = `${formatCount(unplaced.length)} with no value`;
      addText(svg, note, width - right, height - 4, "end");
    }
    this.addMarks();
    this.addLegend(addGroup(svg, width - right, 8));
    this.addBrush([
      [left, top],
      [width - right, height - bottom],
    ]);
    this.ring = svg.append("circle").attr("class", "focus").attr("r", 8);

    this.chart.background.draw(this.model.rows, (pen, row) => this.dot(pen, row, UNSELECTED));
    this.paint();
    this.showFocus();
  }

  addMarks() {
    const [[left, right], [foot, head]] = [this.across.range(), this.up.range()];
    const { svg } = this.chart;
    for (const mark of this.x.marksOn(this.across)) {
      const line = addMark(svg, mark, [mark.place, foot], [mark.place, head]);
      const isLeft = mark.place < (left + right) / 2;
      addText(line, mark.kind, mark.place + (isLeft ? 4 : -4), foot - 5, isLeft ? "start" : "end");
    }
    for (const mark of this.y.marksOn(this.up)) {
      const line = addMark(svg, mark, [left, mark.place], [right, mark.place]);
      addText(line, mark.kind, right, mark.place - 4, "end");
    }
  }

  // From its right end leftwards.
  addLegend(legend) {
    const { palette, colourColumn: column } = this.model;
    let x = 0;
    const word = (text) => {
      x -=
        addText(legend, text, x - 4, 9, "end")
          .node()
          .getComputedTextLength() + 8;
    };
    const swatch = (colour, width) => {
      x -= width;
      const box = legend.append("rect").attr("x", x).attr("fill", colour);
      box.attr("width", width + 0.5).attr("height", 10);
    };
    if (column.labels?.length === palette.length) {
      for (let code = palette.length - 1; code >= 0; code--) {
        word(shorten(column.labels[code], palette.length > 5 ? 5 : 12));
        swatch(palette[code], 10);
        x -= 4;
      }
      return;
    }
    const [least, most] = d3.extent(column.values);
    if (least === undefined) return;
    word(column.show(column.values.indexOf(most)) ?? "");
    for (const colour of [...palette].reverse()) swatch(colour, 3);
    word(column.show(column.values.indexOf(least)) ?? "");
  }

  addBrush(extent) {
    const { model, across, up } = this;
    this.brush = d3.brush().extent(extent);
    this.brushGroup = this.chart.svg.append("g").call(this.brush);
    if (model.brushes.has(this)) {
      const [[, xLeast, xMost], [, yLeast, yMost]] = model.brushes.get(this);
      const corners = [
        [across(xLeast), up(yMost)],
        [across(xMost), up(yLeast)],
      ];
      this.brushGroup.call(this.brush.move, corners);
    }
    this.brush.on("brush end", () => {
      const corners = d3.brushSelection(this.brushGroup.node());
      const [xs, ys] = d3.transpose(corners ?? []);
      model.setBrush(
        this,
        corners && [
          [this.x, ...valuesBetween(across, xs)],
          [this.y, ...valuesBetween(up, ys)],
        ],
      );
    });
    const surface = this.chart.svg.node();
    surface.addEventListener("pointerdown", (event) => {
      const box = surface.getBoundingClientRect();
      this.focusNearest(event.clientX - box.left, event.clientY - box.top);
    });
  }

  focusNearest(x, y) {
    let nearest = null;
    let least = Scatter.REACH;
    for (const row of this.model.selected) {
      const distance = Math.hypot(this.xs[row] - x, this.ys[row] - y);
      if (distance < least) [nearest, least] = [row, distance];
    }
    if (nearest !== null) this.model.setFocus(nearest);
  }

  dot(pen, row, colour) {
    if (Number.isNaN(this.xs[row] + this.ys[row])) return;
    const count = this.model.rows.length;
    const hasBars = this.x.errors || this.y.errors; // A large dot would hide them.
    const radius = count < 300 && !hasBars ? 4 : count < 3000 ? 2.5 : 1.5;
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(this.xs[row], this.ys[row], radius, 0, 2 * Math.PI);
    pen.fill();
    if (hasBars) this.errorBars(pen, row, colour);
  }

  errorBars(pen, row, colour) {
    const [west, east] = this.x.interval(row).map(this.across);
    const [south, north] = this.y.interval(row).map(this.up);
    pen.strokeStyle = colour;
    pen.beginPath();
    pen.moveTo(west, this.ys[row]);
    pen.lineTo(east, this.ys[row]);
    pen.moveTo(this.xs[row], south);
    pen.lineTo(this.xs[row], north);
    pen.stroke();
  }

  paint() {
    const { selected, colours } = this.model;
    this.chart.foreground.draw(selected, (pen, row) => this.dot(pen, row, colours[row]));
  }

  showFocus() {
    const [x, y] = [this.xs[this.model.focused], this.ys[this.model.focused]];
    const isPlaced = !Number.isNaN(x + y);
    this.ring.attr("display", isPlaced ? null : "none");
    if (isPlaced) this.ring.attr("cx", x).attr("cy", y);
  }
}
