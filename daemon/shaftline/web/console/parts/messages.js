// Verdicts, warnings, notes and errors.

import { statusOf } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital, sentence } from "../core/format.js";
import { aside } from "./layout.js";

/** @import { Child } from "../core/dom.js" */
/** @typedef {keyof typeof SIGNS} Tone */

/** Each tone has a sign of its own, so that nothing is told by colour alone. */
const SIGNS = { good: "✓", caution: "!", bad: "✕", plain: "i" };

/** @param {Tone} tone */
export const sign = (tone) => h("span.sign", { class: tone, "aria-hidden": "true" }, SIGNS[tone]);

/** @type {(tone: Tone, text: string) => HTMLElement} */
export const verdict = (tone, text) => h("span.verdict", { class: tone }, sign(tone), h("span", text));

/** @type {(tone: Tone, ...content: Child[]) => HTMLElement} */
export const notice = (tone, ...content) => h("div.notice", { class: tone }, sign(tone), h("div", content));

/** @param {string[]} texts */
export const warnings = (texts = []) => texts.map((text) => notice("caution", sentence(text)));

/**
 * Sentences in small print. Empty ones are left out.
 * @param {(string | false | null | undefined)[]} texts
 */
export function notes(texts) {
  const sentences = texts.flatMap((text) => (text ? [sentence(text)] : []));
  return sentences.length > 0 && aside(sentences.join(" "));
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/** @param {unknown} error */
export const refusal = (error) =>
  h("div", { role: "alert" }, notice(statusOf(error) ? "caution" : "bad", capital(messageOf(error))));
