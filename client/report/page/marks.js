// What the charts share. Marks go on a canvas, and axes and brushes on an SVG above it.

const UNSELECTED = "#dfe3e8";

// A canvas that draws its rows a few at a time, so that a large front never blocks the page.
class Layer {
  static MILLISECONDS_A_FRAME = 8;
  static ROWS_A_BATCH = 50;

  constructor(container) {
    const { clientWidth, clientHeight } = container.node();
    [this.width, this.height] = [clientWidth, clientHeight];
    const density = window.devicePixelRatio;
    this.canvas = container.append("canvas").node();
    this.canvas.width = Math.max(clientWidth * density, 1);
    this.canvas.height = Math.max(clientHeight * density, 1);
    this.context = this.canvas.getContext("2d", { willReadFrequently: true });
    this.context.scale(density, density);
  }

  draw(rows, drawRow) {
    cancelAnimationFrame(this.frame);
    this.canvas.setAttribute("aria-busy", true);
    // In a mixed order, so that the first frame already shows the whole shape.
    const queue = Array.from(rows).sort((a, b) => Layer.hash(a) - Layer.hash(b));
    const step = () => {
      if (queue.length === rows.length) this.context.clearRect(0, 0, this.width, this.height);
      const deadline = performance.now() + Layer.MILLISECONDS_A_FRAME;
      while (queue.length && performance.now() < deadline) {
        for (const row of queue.splice(-Layer.ROWS_A_BATCH)) drawRow(this.context, row);
        this.context.getImageData(0, 0, 1, 1); // Has the drawing done now, while it is timed.
      }
      this.canvas.setAttribute("aria-busy", queue.length > 0);
      if (queue.length && this.canvas.isConnected) this.frame = requestAnimationFrame(step);
    };
    this.frame = requestAnimationFrame(step);
  }

  static hash(row) {
    return Math.imul(row, 0x9e3779b1);
  }
}

// Empties the container, and returns its layers from the bottom up, and its size.
function makeChart(selector, description) {
  const container = d3.select(selector);
  container.selectAll("*").remove();
  return {
    width: container.node().clientWidth,
    height: container.node().clientHeight,
    background: new Layer(container),
    foreground: new Layer(container),
    svg: container.append("svg").attr("role", "img").attr("aria-label", description),
  };
}

function addGroup(parent, x, y) {
  return parent.append("g").attr("transform", `translate(${x},${y})`);
}

function addText(parent, text, x, y, anchor = "middle") {
  return parent.append("text").attr("x", x).attr("y", y).attr("text-anchor", anchor).text(text);
}

// A threshold or target, as a line from one point to another.
function addMark(parent, { kind, value }, [x1, y1], [x2, y2]) {
  const mark = parent.append("g").attr("class", `mark ${kind}`).attr("data-value", value);
  mark.append("line").attr("x1", x1).attr("y1", y1).attr("x2", x2).attr("y2", y2);
  return mark;
}

// `choices` have titles. Calls `onChange` with the one that the reader picks.
function fillMenu(selector, choices, chosen, onChange) {
  const menu = d3.select(selector);
  menu
    .selectAll("option")
    .data(choices)
    .join("option")
    .text((choice) => choice.title);
  menu.property("selectedIndex", choices.indexOf(chosen));
  menu.on("change", () => onChange(choices[menu.property("selectedIndex")]));
}

// The values between two places on a scale, the lesser first.
function valuesBetween(scale, places) {
  return d3.extent(places, (place) => scale.invert(place));
}
