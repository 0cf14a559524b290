function download(name, type, text) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function showRun(data) {
  document.title = `${data.title}: Physarum report`;
  d3.select("#title").text(data.title);
  d3.select("#summary").text(data.summary.replaceAll("\n", " · "));
  d3.select("#repeat").property("hidden", !data.problem);
  d3.select("#settings").text(data.settings);
  d3.select("#command").text(data.command);
  d3.select("#caveats").text(data.caveats.join(" "));
  d3.select("#problem").text(data.problem);
  d3.select("#download-problem").on("click", () => {
    download("problem.yaml", "application/yaml", data.problem);
  });
}

function showIncidents({ incidents, incidentCount }) {
  d3.select("#incidents-card").property("hidden", incidentCount === 0);
  const isCut = incidents.length < incidentCount;
  const count = formatCount(incidentCount);
  d3.select("#incident-count").text(isCut ? `the first ${incidents.length} of ${count}` : count);
  d3.select("#incidents tbody")
    .selectAll("tr")
    .data(incidents)
    .join("tr")
    .selectAll("td")
    .data((fields) => fields)
    .join("td")
    .text((field) => field);
}

function showCount({ selected, rows, brushes }) {
  d3.select("#count").text(
    `${formatCount(selected.length)} of ${formatCount(rows.length)} selected`,
  );
  d3.select("#clear").property("disabled", brushes.size === 0);
  d3.select("#download").property("disabled", selected.length === 0);
}

function showDetail(model) {
  const isKnee = model.focused === model.knee;
  const hasKnee = model.objectives.length > 1 && model.rows.length > 1;
  d3.select("#detail-title").text(isKnee && hasKnee ? "The knee" : "This solution");
  d3.select("#show-knee").property("hidden", isKnee || !hasKnee);
  const entries = d3
    .select("#detail")
    .selectAll("div")
    .data(model.withDetails)
    .join((added) => {
      const entry = added.append("div").classed("objective", (column) => column.isObjective);
      entry.append("dt").text((column) => column.caption);
      entry.append("dd");
      return entry;
    });
  entries.select("dd").text((column) => column.show(model.focused));
}

function explore(data) {
  const model = new Model(data);
  const brushable = [new Scatter(model), new Parallel(model)];
  const hasHistory = data.convergence.length > 1;
  const charts = hasHistory ? [...brushable, new Convergence(model, data.convergence)] : brushable;
  d3.select("#convergence-card").property("hidden", !hasHistory);
  d3.selectAll(".noisy").property("hidden", !model.isNoisy);
  new Table(model);

  fillMenu("#colour", model.plottable, model.colourColumn, (column) =>
    model.setColour(column),
  );
  d3.select("#clear").on("click", () => brushable.forEach((chart) => chart.clear()));
  d3.select("#show-knee").on("click", () => model.setFocus(model.knee));
  // The byte-order mark tells a spreadsheet that the file is UTF-8.
  d3.select("#download").on("click", () => {
    const csv = model.toCsv();
    download("selection.csv", "text/csv", /[^\0-\x7f]/.test(csv) ? `\uFEFF${csv}` : csv);
  });
  model.events.on("select.count", () => showCount(model));
  model.events.on("focus.detail", () => showDetail(model));
  showCount(model);
  showDetail(model);

  const main = document.querySelector("main");
  let width;
  const fit = () => {
    if (width === main.clientWidth) return;
    width = main.clientWidth;
    for (const chart of charts) chart.build();
  };
  fit();
  window.addEventListener("resize", fit);
}

const data = JSON.parse(document.getElementById("data").textContent);
showRun(data);
showIncidents(data);
if (data.size > 0) {
  explore(data);
} else {
  d3.selectAll(".explorer").property("hidden", true);
  d3.select("#empty").property("hidden", false);
}
