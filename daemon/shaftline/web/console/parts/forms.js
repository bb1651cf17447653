// Forms: reading what was entered, submitting it, and showing a refusal.

import { ApiError } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { card } from "./layout.js";
import { refusal } from "./messages.js";
import { load, slot } from "./slots.js";

/** @import { Child } from "../core/dom.js" */

/** What was entered in a form, read by the fields' names. */
export class FormValues {
  #data;

  /** @param {HTMLFormElement} form */
  constructor(form) {
    this.#data = new FormData(form);
  }

  /** @param {string} name */
  text(name) {
    return String(this.#data.get(name) ?? "");
  }

  /** @param {string} name */
  number(name) {
    return this.text(name) === "" ? null : Number(this.text(name));
  }

  /**
   * @template {string} Name
   * @param {...Name} names
   */
  numbers(...names) {
    const entries = names.map((name) => [name, this.number(name)]);
    return /** @type {Record<Name, number | null>} */ (Object.fromEntries(entries));
  }

  /**
   * The value of a choice, typed as one of its options.
   * @template {string} Option
   * @param {string} name
   * @param {readonly (readonly [Option, string])[]} options
   */
  option(name, options) {
    return options.find(([value]) => value === this.text(name))?.[0];
  }

  /**
   * A date and time, read as UTC.
   * @param {string} name
   */
  time(name) {
    return this.text(name) ? new Date(`${this.text(name)}Z`).toISOString() : null;
  }

  /** @param {string} name */
  checked(name) {
    return this.#data.has(name);
  }

  /** @param {string} name */
  file(name) {
    const file = this.#data.get(name);
    return file instanceof File && file.name ? file : null;
  }
}

/**
 * Calls `act` on submission, one call at a time. A refusal is shown in the form, and what was typed stays.
 * @param {(values: FormValues) => unknown} act
 * @param {...Child} content
 */
export function form(act, ...content) {
  const outcome = h("div.outcome");
  const element = h("form.stack", { onsubmit }, content, outcome);

  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    show(outcome);
    try {
      await act(new FormValues(element));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      show(outcome, refusal(error));
    } finally {
      element.ariaBusy = null;
    }
  }
  return element;
}

/**
 * A form with its answer below. It is first submitted as it stands.
 * @template Answer
 * @param {{ content: Child, ask: (values: FormValues) => Promise<Answer>, render: (answer: Answer) => Child, waitingFor?: string }} parts
 */
export function queryForm({ content, ask, render, waitingFor }) {
  const answer = slot();
  /** @param {FormValues} values */
  const update = (values) => load(() => ask(values), render, answer, waitingFor);
  const question = form(update, content);
  update(new FormValues(question));
  return [h("div.question", card(null, question)), answer];
}
