// What every chart has around its plot: a title, a legend, zoom, and a readout for pointer and keyboard.
// These are HTML, so that they wrap on a narrow screen and names in them are plain text.

import { button, fill, h } from "../lib/dom.js";
import { GRID, MUTED } from "./colours.js";
import { loadPlotly } from "./plotly.js";

const MARGIN = { t: 6, r: 8, b: 24 };
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false };
const KEYS = "Arrow keys read values; plus, minus and 0 zoom.";
const RETRY_MS = 3000;

/**
 * `draw(leftPx)` gives Plotly's traces and y axis; `read(step, row)` gives the readout's lines, each like a
 * legend's entry, {name, colour, mark}, with a text. `rows` is a heat map's number of rows.
 */
class Frame extends HTMLElement {
  #step = null;
  #row = 0;

  constructor(chart) {
    super();
    const { title, unit, note, legend, axis, heightPx } = (this.chart = chart);
    const tool = (label, name, act) => button(label, act, { title: name, "aria-label": name, tabindex: -1 });
    this.whenZoomed = [
      tool("‹", "Earlier", () => axis.pan(-1)),
      tool("›", "Later", () => axis.pan(1)),
      tool("Reset", "Show the whole time", () => axis.show(...axis.whole)),
    ];
    const zoom = [tool("−", "Zoom out", () => axis.zoom(2)), tool("+", "Zoom in", () => axis.zoom(0.5))];
    this.canvas = h("div", { "aria-hidden": "true" });
    this.cursor = h("div.cursor", { hidden: true });
    this.readout = h("div.readout", { role: "status" });
    const attributes = {
      tabindex: 0,
      role: "application",
      "aria-label": `${title}. ${KEYS}`,
      style: { height: `${heightPx + MARGIN.t + MARGIN.b}px` },
      onpointermove: (event) => this.#point(event),
      onpointerdown: (event) => this.#point(event),
      onpointerleave: (event) => event.pointerType === "mouse" && this.#mark(null),
      onblur: () => this.#mark(null),
      onkeydown: (event) => this.#press(event),
    };
    this.plot = h("div.plot", attributes, this.canvas, this.cursor, this.readout);
    fill(
      this,
      h("div.heading", h("h3", title, unit && h("small", ` ${unit}`)), h("span.zoom", this.whenZoomed, zoom)),
      legend.length > 1 && h("ul.legend", legend.map((entry) => h("li", swatch(entry), h("span", entry.name)))),
      this.plot,
      note && h("p.note", note),
    );
  }

  connectedCallback() {
    this.resizes = new ResizeObserver(this.redraw);
    this.resizes.observe(this.plot);
    this.chart.axis.addEventListener("change", this.redraw);
  }

  disconnectedCallback() {
    this.resizes.disconnect();
    this.chart.axis.removeEventListener("change", this.redraw);
    window.Plotly?.purge(this.canvas);
  }

  redraw = async () => {
    const { axis, draw } = this.chart;
    for (const tool of this.whenZoomed) tool.hidden = !axis.window;
    const Plotly = await loadPlotly().catch((error) => {
      fill(this.canvas, h("p.empty", error.message));
      setTimeout(() => this.isConnected && this.redraw(), RETRY_MS);
    });
    if (!Plotly || !this.plot.clientWidth) return;
    const isNew = !this.canvas.on;
    if (isNew) fill(this.canvas);
    const { left, width } = this.#area();
    const { traces, yaxis } = draw(left);
    const layout = {
      width: this.plot.clientWidth,
      height: this.plot.clientHeight,
      margin: { ...MARGIN, l: left, pad: 3, autoexpand: false },
      font: { family: getComputedStyle(this).fontFamily, size: 12, color: MUTED },
      showlegend: false,
      hovermode: false,
      // A finger must be able to scroll the page; it has the buttons to zoom with.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: { range: [...axis.range], gridcolor: GRID, zeroline: false, tickangle: 0, ...axis.ticks(width) },
      yaxis: { fixedrange: true, gridcolor: GRID, zerolinecolor: MUTED, separatethousands: true, ...yaxis },
    };
    await Plotly.react(this.canvas, traces, layout, CONFIG);
    if (isNew && this.isConnected) {
      this.canvas.on("plotly_doubleclick", () => axis.show(...axis.whole));
      this.canvas.on("plotly_relayout", (change) => {
        if ("xaxis.range[0]" in change) axis.show(change["xaxis.range[0]"], change["xaxis.range[1]"]);
      });
    }
    this.#mark(this.#step);
  };

  #area() {
    const left = this.plot.clientWidth < 520 ? 62 : 92;
    return { left, width: this.plot.clientWidth - left - MARGIN.r };
  }

  #point({ clientX, clientY }) {
    const { axis, rows = 1, heightPx } = this.chart;
    const [box, { left, width }, [from, to]] = [this.plot.getBoundingClientRect(), this.#area(), axis.range];
    const share = Math.min(Math.max((clientX - box.left - left) / width, 0), 0.9999);
    this.#mark(axis.stepAt(from + share * (to - from)), Math.floor(((clientY - box.top - MARGIN.t) / heightPx) * rows));
  }

  #press(event) {
    const { axis, rows } = this.chart;
    const step = this.#step ?? axis.stepAt(axis.range[0]);
    const by = this.#step === null ? 0 : event.shiftKey ? 10 : 1;
    const middle = (axis.edges[step] + axis.edges[step + 1]) / 2;
    const zoom = (factor) => () => axis.zoom(factor, this.#step === null ? undefined : middle);
    const act = {
      ArrowLeft: () => this.#go(step - by),
      ArrowRight: () => this.#go(step + by),
      ArrowUp: rows && (() => this.#mark(step, this.#row - by)),
      ArrowDown: rows && (() => this.#mark(step, this.#row + by)),
      Home: () => this.#go(0),
      End: () => this.#go(Infinity),
      Escape: () => this.#mark(null),
      "+": zoom(0.5),
      "=": zoom(0.5),
      "-": zoom(2),
      0: () => axis.show(...axis.whole),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }

  #go(wanted) {
    const { axis } = this.chart;
    const [step, [from, to]] = [Math.min(Math.max(wanted, 0), axis.edges.length - 2), axis.range];
    const shift = Math.min(axis.edges[step] - from, 0) || Math.max(axis.edges[step + 1] - to, 0);
    if (shift) axis.show(from + shift, to + shift);
    this.#mark(step);
  }

  #mark(step, row = this.#row) {
    const { axis, read, rows = 1, heightPx } = this.chart;
    const [{ left, width }, [from, to]] = [this.#area(), axis.range];
    const isInView = step !== null && axis.edges[step] < to && axis.edges[step + 1] > from;
    [this.#step, this.#row] = [isInView ? step : null, Math.min(Math.max(row, 0), rows - 1)];
    this.cursor.hidden = !isInView;
    if (!isInView) return fill(this.readout);
    const [start, end] = [step, step + 1].map(
      (edge) => left + width * Math.min(Math.max((axis.edges[edge] - from) / (to - from), 0), 1),
    );
    const top = MARGIN.t + (this.#row * heightPx) / rows;
    Object.assign(this.cursor.style, px({ left: start, width: Math.max(end - start, 1), top, height: heightPx / rows }));
    const lines = read(step, this.#row).map((line) => h("div", swatch(line), h("span", line.name), h("b", line.text)));
    fill(this.readout, h("strong", axis.describe(step)), lines);
    const beside = end + 10 + this.readout.offsetWidth < left + width ? end + 10 : start - 10 - this.readout.offsetWidth;
    Object.assign(this.readout.style, px({ left: Math.max(beside, 0), top }));
  }
}

customElements.define("chart-frame", Frame);

export function frame(chart) {
  return new Frame(chart);
}

function swatch({ colour, mark = "area" }) {
  return h(`i.swatch.${mark}`, { style: { color: colour } });
}

function px(sizes) {
  return Object.fromEntries(Object.entries(sizes).map(([name, size]) => [name, `${size}px`]));
}
