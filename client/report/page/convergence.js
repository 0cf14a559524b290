class Convergence {
  static MARGIN = { left: 64, right: 24, top: 10, bottom: 36 };

  constructor(model, checkpoints) {
    this.checkpoints = checkpoints;
    const final = checkpoints[checkpoints.length - 1].hypervolume;
    const measures = model.objectives.map((column, j) => ({
      title: `best ${column.caption}`,
      of: ({ best }) => (column.role === "maximize" ? -best[j] : best[j]),
    }));
    measures.push({ title: "front size", of: ({ frontSize }) => frontSize });
    if (model.objectives.length > 1 && model.rows.length > 1 && final > 0) {
      const of = ({ hypervolume }) => hypervolume / final;
      measures.unshift({ title: "hypervolume", of, format: d3.format("~%") });
    }
    this.measure = measures[0];
    fillMenu("#measure", measures, this.measure, (measure) => {
      this.measure = measure;
      this.build();
    });
  }

  build() {
    const { left, right, top, bottom } = Convergence.MARGIN;
    const { checkpoints, measure } = this;
    const { width, height, svg } = makeChart("#convergence", `${measure.title} by evaluation`);
    const spent = Math.max(checkpoints[checkpoints.length - 1].evaluations, 1);
    const across = d3.scaleLinear([0, spent], [left, width - right]);
    const up = d3.scaleLinear(d3.extent(checkpoints, measure.of), [height - bottom, top]).nice(4);
    const points = checkpoints.map((point) => [across(point.evaluations), up(measure.of(point))]);
    svg
      .append("path")
      .attr("class", "area")
      .attr(
        "d",
        d3
          .area()
          .y0(height - bottom)
          .y1(([, y]) => y)(points),
      );
    svg.append("path").attr("class", "curve").attr("d", d3.line()(points));
    const counts = across.ticks(5).filter(Number.isInteger);
    const xAxis = d3.axisBottom(across).tickValues(counts).tickFormat(formatCount);
    addGroup(svg, 0, height - bottom).call(xAxis);
    addGroup(svg, left, 0).call(
      d3
        .axisLeft(up)
        .ticks(4)
        .tickFormat(measure.format ?? formatTick),
    );
    addText(svg, "evaluations", (left + width) / 2, height - 3);
  }
}
