// The selected solutions, a page at a time.
class Table {
  static ROWS_A_PAGE = 12;
  static MOST_COLUMNS = 120; // The download and the detail have them all.

  constructor(model) {
    this.model = model;
    this.columns = model.withDetails.slice(0, Table.MOST_COLUMNS);
    this.headers = d3.select("#table thead tr").selectAll("th").data(this.columns).join("th");
    this.headers.classed("objective", (column) => column.isObjective);
    this.headers
      .append("button")
      .text((column) => column.title)
      .each((column, i, buttons) => {
        const flip = () => this.sortBy(column, column === this.key && !this.isDescending);
        buttons[i].addEventListener("click", flip);
      });
    d3.select("#previous").on("click", () => this.turnTo(this.start - Table.ROWS_A_PAGE));
    d3.select("#next").on("click", () => this.turnTo(this.start + Table.ROWS_A_PAGE));
    model.events.on("select.table", () => this.filter());
    model.events.on("focus.table", () => this.turnTo(this.start));
    this.sortBy(this.columns[0], this.columns[0].role === "maximize");
  }

  sortBy(column, isDescending) {
    [this.key, this.isDescending] = [column, isDescending];
    const compare = isDescending ? d3.descending : d3.ascending;
    const values = column.values.map((value) => (Number.isNaN(value) ? Infinity : value));
    this.order = [...this.model.rows].sort((a, b) => compare(values[a], values[b]));
    const direction = isDescending ? "descending" : "ascending";
    this.headers.attr("aria-sort", (other) => (other === column ? direction : null));
    this.filter();
  }

  filter() {
    const selected = new Set(this.model.selected);
    this.rows = this.order.filter((row) => selected.has(row));
    this.turnTo(0);
  }

  turnTo(start) {
    this.start = start;
    const page = this.rows.slice(start, start + Table.ROWS_A_PAGE);
    const lines = d3.select("#table tbody").selectAll("tr").data(page).join("tr");
    lines.classed("focused", (row) => row === this.model.focused);
    lines.property("onclick", (row) => () => this.model.setFocus(row));
    lines
      .selectAll("td")
      .data((row) => this.columns.map((column) => shorten(column.show(row), 60)))
      .join("td")
      .text((text) => text);
    const end = start + page.length;
    const place = `${formatCount(start + 1)} to ${formatCount(end)} of ${formatCount(this.rows.length)}`;
    const isCut = this.columns.length < this.model.withDetails.length;
    const note = isCut ? `, first ${this.columns.length} columns` : "";
    d3.select("#page").text(page.length ? place + note : "none");
    d3.select("#previous").property("disabled", start === 0);
    d3.select("#next").property("disabled", end === this.rows.length);
  }
}
