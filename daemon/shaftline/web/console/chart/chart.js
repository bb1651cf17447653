// A chart: axes, marks and a legend. It is drawn at its real size, so its text is as large on any screen.

import { h, show, svg } from "../core/dom.js";
import { domain, scale, ticks } from "./scale.js";

/** @import { Mark, Marks } from "./marks.js" */
/** @import { Axis } from "./scale.js" */
/** @typedef {{ x: Axis, y: Axis, marks: Mark[] }} Drawing */

const DIGIT_PX = 8;

/**
 * The marks are drawn in order.
 * @param {{ title: string, x?: Axis, y?: Axis, marks: Marks, size?: "strip" | "small" | "low" | "usual" | "tall" }} options
 */
export function chart({ title, x = {}, y = {}, marks, size = "usual" }) {
  const drawn = flatten(marks);
  const named = drawn.filter((mark) => mark.label);
  /** @param {Mark} mark */
  const entry = (mark) => h("li", svg("svg", { width: 28, height: 14, "aria-hidden": "true" }, mark.sample), mark.label);
  return h(
    "figure.chart",
    h("chart-plot", { class: size, role: "img", "aria-label": title, drawing: { x, y, marks: drawn } }),
    named.length > 0 && h("ul.legend", named.map(entry)),
  );
}

/** @type {(marks: Marks) => Mark[]} */
const flatten = (marks) => (Array.isArray(marks) ? marks.flatMap(flatten) : marks ? [marks] : []);

class Plot extends HTMLElement {
  /** @type {Drawing} */
  #drawing = { x: {}, y: {}, marks: [] };
  #observer = new ResizeObserver(() => this.#draw());

  /** @param {Drawing} drawing */
  set drawing(drawing) {
    this.#drawing = drawing;
    if (this.isConnected) this.#draw();
  }

  connectedCallback() {
    this.#observer.observe(this);
  }

  disconnectedCallback() {
    this.#observer.disconnect();
  }

  #draw() {
    if (this.clientWidth) show(this, draw(this.#drawing, this.clientWidth, this.clientHeight));
  }
}

customElements.define("chart-plot", Plot);

/**
 * @param {Drawing} drawing
 * @param {number} width
 * @param {number} height
 */
function draw({ x, y, marks }, width, height) {
  const points = marks.flatMap((mark) => mark.extent ?? []);
  const across = domain(points.map((point) => point[0]), x);
  const up = domain(points.map((point) => point[1]), y);

  const top = y.label ? 26 : 8;
  const bottom = height - (x.label ? 42 : 22);
  const yTicks = points.length || y.max != null ? ticks(up, Math.max((bottom - top) / 36, 4), y) : [];
  const left = 10 + DIGIT_PX * Math.max(2, ...yTicks.map(({ text }) => text.length));
  const right = width - 16;
  const xTicks = ticks(across, Math.max((right - left) / (x.isTime ? 90 : 60), 3), x);
  const plot = { x: scale(across, [left, right]), y: scale(up, [bottom, top]), left, right, top, bottom };

  const box = { x: left, y: top, width: Math.max(right - left, 1), height: bottom - top };
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}` },
    xTicks.map(({ value, text }) => [
      svg("line.grid", { x1: plot.x(value), x2: plot.x(value), y1: top, y2: bottom }),
      svg("text.middle", { x: Math.min(plot.x(value), width - (DIGIT_PX * text.length) / 2), y: bottom + 16 }, text),
    ]),
    yTicks.map(({ value, text }) => [
      svg("line.grid", { x1: left, x2: right, y1: plot.y(value), y2: plot.y(value) }),
      svg("text.end", { x: left - 6, y: plot.y(value) + 4 }, text),
    ]),
    svg("path.axis", { d: `M${left} ${top}V${bottom}H${right}` }),
    x.label && svg("text.middle", { x: (left + right) / 2, y: height - 5 }, x.label),
    y.label && svg("text", { x: 0, y: 13 }, y.label),
    // An inner <svg> clips the marks to the axes.
    svg("svg", { ...box, viewBox: Object.values(box).join(" ") }, marks.map((mark) => mark.draw(plot))),
  );
}
