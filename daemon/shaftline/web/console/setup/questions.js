// The forms that set-up sends as lists of questions, and the parts that every step shares.

import { post } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital } from "../core/format.js";
import { checkbox, choice, field } from "../parts/controls.js";
import { form } from "../parts/forms.js";
import { aside, buttons } from "../parts/layout.js";
import { verdict } from "../parts/messages.js";
import { table, textColumn } from "../parts/tables.js";
import { refreshSetup } from "./state.js";

/** @import { Child } from "../core/dom.js" */
/** @import { FormValues } from "../parts/forms.js" */

const LONG_OPTION = 28;
let ids = 0;

export const hasUnsavedAnswers = () => document.querySelector("form[data-unsaved]") !== null;

/** @type {(title: string, text: string) => HTMLElement} */
export const intro = (title, text) => h("div.intro", h("h1", title), h("p", text));

/** @type {(step: string, title: string) => HTMLElement} */
export const next = (step, title) => buttons(h("a.button.primary", { href: `#/${step}` }, `Next: ${title}`));

/** @param {...Child} content */
export const questions = (...content) => h("div.questions", content);

/**
 * A field with its hint, and with a list of usual answers if it has any.
 * @param {HTMLElement} labelled
 * @param {{ hint?: string, usual?: (readonly string[])[], isWide?: boolean }} more
 */
export function asked(labelled, { hint, usual = [], isWide = false } = {}) {
  const id = `question-${++ids}`;
  const control = labelled.querySelector("input, select");
  if (hint) control?.setAttribute("aria-describedby", id);
  if (usual.length > 0) control?.setAttribute("list", `${id}-usual`);
  const list = usual.length > 0 && h("datalist", { id: `${id}-usual` }, usual.map(([value, text]) => h("option", { value }, text)));
  return h("div.asked", { class: isWide && "wide" }, labelled, h("small", { id }, hint), list);
}

/** @param {Api.SetupQuestion} question */
function control({ key, label, kind, answer, hint, options, required, placeholder }) {
  if (kind === "tick") return asked(checkbox(key, label, { checked: Boolean(answer), value: "yes" }), { hint });
  if (kind === "choice") {
    const list = choice(key, label, required && !answer ? [["", "Choose…"], ...options] : options, answer);
    list.querySelector("select")?.toggleAttribute("required", required);
    return asked(list, { hint, isWide: options.some(([, text]) => text.length > LONG_OPTION) });
  }
  const attributes = { value: answer, required, placeholder, inputmode: kind === "number" && "decimal" };
  return asked(field(key, label, attributes), { hint, usual: options });
}

/** @param {Api.QuestionGroup} group */
export function topic(group) {
  const content = [group.text && aside(group.text), questions(group.questions.map(control))];
  if (!group.folded) return h("section.topic", group.title && h("h3", group.title), content);
  return h("details.topic", h("summary", h("h3", group.title), " (optional)"), h("div.topic", content));
}

/** @type {(groups: Api.QuestionGroup[], values: FormValues) => Record<string, string>} */
export const answersTo = (groups, values) =>
  Object.fromEntries(groups.flatMap((group) => group.questions).map(({ key }) => [key, values.text(key)]));

/**
 * Saves its answers in the file, and then calls `onSaved` with the value of the button that was pressed.
 * @param {Http.Parameters<"get", "setup/forms/{step}">["step"]} step
 * @param {Api.SetupForm} sheet
 * @param {(pressed: string) => unknown} onSaved
 * @param {...Child} actions
 */
export function savedForm(step, { name, groups }, onSaved, ...actions) {
  let pressed = "";

  /** @param {FormValues} values */
  async function save(values) {
    await post("setup/forms/{step}/{name}", { step, name }, { answers: answersTo(groups, values) });
    element.removeAttribute("data-unsaved");
    await refreshSetup();
    await onSaved(pressed);
  }

  const element = form(save, h("div.stack", groups.map(topic)), buttons(actions));
  element.addEventListener("input", () => element.setAttribute("data-unsaved", ""));
  element.addEventListener("submit", (event) => (pressed = event.submitter?.getAttribute("value") ?? ""));
  return element;
}

/** @param {Api.SetupFinding} finding */
export const findingCell = ({ ok, detail, remedy }) => [verdict(ok ? "good" : "bad", capital(detail)), remedy && h("small", remedy)];

/** @type {(label: string, findings: Api.SetupFinding[]) => HTMLElement} */
export const findingsTable = (label, findings) =>
  h("div.findings", table(label, findings, [textColumn(label, ({ name }) => name), textColumn("Finding", findingCell)]));
