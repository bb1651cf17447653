// Dialogs that ask for confirmation, or say why a command was refused.

import { ApiError } from "../core/api.js";
import { h } from "../core/dom.js";
import { button, submit } from "./controls.js";
import { form } from "./forms.js";
import { buttons } from "./layout.js";
import { refusal } from "./messages.js";
import { working } from "./slots.js";

/** @import { Child } from "../core/dom.js" */
/** @import { FormValues } from "./forms.js" */

/**
 * Asks for confirmation in a dialog. The focus starts in the first field, or on the button that changes nothing.
 * @param {(values: FormValues) => unknown} act
 * @param {{ title: string, text?: string, content?: Child[], yes: string, no?: string, isGrave?: boolean, busy?: string }} words
 *   `busy` is shown while `act` runs.
 */
export function confirmThen(act, { title, text, content = [], yes, no = "Cancel", isGrave = false, busy }) {
  const cancel = button(no, () => dialog.close());
  const question = form(
    async (values) => {
      await act(values);
      dialog.close();
    },
    h("h2", title),
    text && h("p", text),
    content,
    busy && h("div.while-busy", working(busy)),
    buttons(cancel, submit(yes, isGrave ? { class: "grave" } : {})),
  );
  const dialog = openDialog(title, question);
  if (isGrave) cancel.focus();
}

/**
 * For a button that acts at once. A refusal is shown in a dialog.
 * @param {() => unknown} act
 */
export async function attempt(act) {
  try {
    await act();
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    inform("Not done", refusal(error));
  }
}

/** @type {(title: string, content: Child) => void} */
export function inform(title, content) {
  const close = button("Close", () => dialog.close());
  const dialog = openDialog(title, h("div.stack", h("h2", title), content, buttons(close)));
}

/** @type {(label: string, content: Child) => HTMLDialogElement} */
function openDialog(label, content) {
  const dialog = h("dialog", { "aria-label": label, onclose: () => dialog.remove() }, content);
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}
