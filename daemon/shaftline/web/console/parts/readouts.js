// Large numbers, each with its label, unit and uncertainty.

import { h, nodes } from "../core/dom.js";
import { MISSING, quantity, splitInterval, valueOf } from "../core/format.js";

/** @import { Child } from "../core/dom.js" */
/** @import { Value } from "../core/format.js" */
/** @import { Container } from "./layout.js" */

/** @type {Container} */
export const figures = (...content) => h("dl.figures", content);

/**
 * `text` is the number as written. Below it goes its uncertainty, or the reason why it is missing.
 * @type {(label: string, text: string, unit?: string, ...below: Child[]) => HTMLElement}
 */
export function figure(label, text, unit, ...below) {
  const isMissing = text === MISSING;
  return h(
    "div.figure",
    { class: isMissing && "missing" },
    h("dt", label),
    h("dd.value", text, !isMissing && unit && h("span.unit", ` ${unit}`)),
    nodes(below).map((line) => h("dd.below", line)),
  );
}

/** @type {(name: string, value: Value, ...below: Child[]) => HTMLElement} */
export const figureOf = (name, value, ...below) =>
  figure(quantity(name).label, valueOf(name, value), quantity(name).unit, ...below);

/**
 * A figure with its 95 % interval, from the daemon's text, such as "9.12 ± 0.04".
 * @type {(label: string, text: string | null | undefined, unit: string, ...below: Child[]) => HTMLElement}
 */
export function intervalFigure(label, text, unit, ...below) {
  const { value, margin } = splitInterval(text);
  return figure(label, value, unit, margin && `± ${margin} (95 %)`, below);
}

/** @type {(name: string, text: string | null | undefined, ...below: Child[]) => HTMLElement} */
export const intervalFigureOf = (name, text, ...below) =>
  intervalFigure(quantity(name).label, text, quantity(name).unit, below);
