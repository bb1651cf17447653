// The layout of a page: cards, columns, rows of buttons and lists of facts.

import { h } from "../core/dom.js";

/** @import { Child } from "../core/dom.js" */
/** @typedef {(...content: Child[]) => HTMLElement} Container */

/** @type {(title: string | null, ...content: Child[]) => HTMLElement} */
export const card = (title, ...content) => h("section.card", title && h("h2", title), content);

/**
 * A card that shows only its title until it is opened.
 * @type {(title: string, ...content: Child[]) => HTMLElement}
 */
export const foldedCard = (title, ...content) => h("section.card", h("details", h("summary", h("h2", title)), stack(content)));

/** @type {Container} */
export const columns = (...content) => h("div.columns", content);

/** @type {Container} */
export const stack = (...content) => h("div.stack", content);

/** @type {Container} */
export const aside = (...content) => h("p.aside", content);

/** @type {Container} */
export const buttons = (...content) => h("div.buttons", content);

/** @type {(path: string, text: string) => HTMLElement} */
export const link = (path, text) => h("a.button", { href: `#/${path}` }, text);

/**
 * Stands in for a result that is not available yet, and says how to get it.
 * @type {(title: string, text: string, ...actions: Child[]) => HTMLElement}
 */
export const empty = (title, text, ...actions) =>
  h("section.card.empty", h("h2", title), h("p", text), actions.length > 0 && buttons(actions));

/**
 * Pairs of a label and its text. A pair without a text is left out.
 * @param {Child[][]} pairs
 */
export const facts = (pairs) =>
  h("dl.facts", pairs.filter(([, text]) => text).map(([label, text]) => h("div", h("dt", label), h("dd", text))));
