// A form whose work takes seconds, such as listening to a link: it shows how far that has come.

import { get, post } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { button } from "../parts/controls.js";
import { attempt } from "../parts/dialogs.js";
import { form } from "../parts/forms.js";
import { slot } from "../parts/slots.js";
import { pause } from "./state.js";

/** @import { Child } from "../core/dom.js" */
/** @import { FormValues } from "../parts/forms.js" */

const ASK_EVERY_MS = 300;

/**
 * @param {(values: FormValues) => Promise<unknown>} act
 * @param {...Child} content
 */
export function slowForm(act, ...content) {
  const place = slot();
  return form((values) => withProgress(place, act(values)), content, place);
}

/** @type {<Answer>(place: HTMLElement, work: Promise<Answer>) => Promise<Answer>} */
export async function withProgress(place, work) {
  let isOver = false;

  async function follow() {
    while (!isOver) {
      const progress = await get("setup/work").catch(() => null);
      if (!isOver && progress?.text) show(place, bar(progress));
      await pause(ASK_EVERY_MS);
    }
  }

  show(place, bar({ text: "Starting", share: null }));
  follow();
  try {
    return await work;
  } finally {
    isOver = true;
    show(place);
  }
}

/** @param {Api.WorkProgress} progress */
const bar = ({ text, share }) =>
  h(
    "div.progress",
    h("span", { role: "status" }, `${text}…`),
    h("progress", { value: share, "aria-label": "Progress" }),
    button("Stop", () => attempt(() => post("setup/work/stop", {}))),
  );
