// Input fields and buttons.

import { h } from "../core/dom.js";

/** @import { Attributes, Child } from "../core/dom.js" */
/** @typedef {(name: string, label: string, attributes?: Attributes) => HTMLElement} Field */

/** @type {(label: string, control: Child, attributes?: Attributes) => HTMLElement} */
const labelled = (label, control, attributes = {}) => h("label.field", attributes, h("span", label), control);

/** @type {Field} */
export const field = (name, label, attributes = {}) =>
  labelled(label, h("input", { name, autocomplete: "off", ...attributes }));

/** @type {Field} */
export const numberField = (name, label, attributes = {}) =>
  field(name, label, { type: "number", step: "any", ...attributes });

/** @type {Field} */
export const textField = (name, label, { value, ...attributes } = {}) =>
  labelled(label, h("textarea", { name, rows: 2, ...attributes }, String(value ?? "")), { class: "wide" });

/**
 * @param {string} name
 * @param {string} label
 * @param {readonly (readonly (string | number)[])[]} options Pairs of a value and its text.
 * @param {string | null} [chosen]
 */
export const choice = (name, label, options, chosen) =>
  labelled(label, h("select", { name }, options.map(([value, text]) => h("option", { value, selected: value === chosen }, text))));

/** @type {Field} */
export const checkbox = (name, label, attributes = {}) =>
  h("label.checkbox", h("input", { name, type: "checkbox", ...attributes }), label);

/** @param {...Child} content */
export const fields = (...content) => h("div.fields", content);

/** @type {(text: string, onclick: () => unknown, attributes?: Attributes) => HTMLButtonElement} */
export const button = (text, onclick, attributes = {}) =>
  h("button", { type: "button", onclick, ...attributes }, text);

/** @type {(text: string, attributes?: Attributes) => HTMLButtonElement} */
export const submit = (text, attributes = {}) => h("button", { class: "primary", ...attributes }, text);
