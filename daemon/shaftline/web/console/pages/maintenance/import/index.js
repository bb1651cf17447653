// Importing a table: drop a file, look at how it is read, then confirm; and undo an earlier import.

import { get, post, remove, sendFile } from "../../../core/api.js";
import { h, show } from "../../../core/dom.js";
import { grouped, megabytes } from "../../../core/format.js";
import { onTick } from "../../../core/state.js";
import { button } from "../../../parts/controls.js";
import { attempt } from "../../../parts/dialogs.js";
import { aside, buttons, card } from "../../../parts/layout.js";
import { notice, refusal } from "../../../parts/messages.js";
import { jobProgress } from "../../../parts/progress.js";
import { slot, working } from "../../../parts/slots.js";
import { importList, outcome } from "./past.js";
import { previewForm } from "./preview.js";
import { plain } from "./wording.js";

/** @import { Visit } from "../../../core/router.js" */

/**
 * @typedef {object} ImportCommands
 * @property {(choices: Api.ReadingChoices) => Promise<void>} read
 * @property {(order: Api.ImportOrder) => Promise<void>} store
 * @property {(number: number) => Promise<void>} undo
 * @property {() => Promise<void>} discard
 */

const FORMATS = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods,.json,.jsonl,.parquet,.gz,.zip";

/** @param {Visit} visit */
export function importView({ signal }) {
  const [status, draft, past] = [slot(), slot(), slot()];
  let shown = "";
  let isSending = false;
  let latest = 0;

  /** @type {ImportCommands} */
  const commands = {
    read: (choices) => post("imports/draft/read", {}, choices).then(refresh),
    store: (order) => post("imports/draft/store", {}, order).then(refresh),
    undo: (number) => post("imports/{number}/undo", { number }).then(refresh),
    discard: () => remove("imports/draft", {}).then(refresh),
  };

  /** @param {File[]} files */
  async function send(files) {
    if (isSending || files.length === 0) return;
    isSending = true;
    const total = files.reduce((sum, file) => sum + file.size, 0);
    let sent = 0;
    try {
      await remove("imports/draft", {});
      draft.replaceChildren();
      for (const file of files) {
        /** @param {number} bytes */
        const note = (bytes) => show(status, jobProgress({ stage: `Sending ${file.name}`, done: sent + bytes, total }, megabytes));
        note(0);
        await sendFile("imports/draft/files", { name: file.name }, file, note);
        sent += file.size;
      }
      await post("imports/draft/read", {}, {});
    } finally {
      isSending = false;
      shown = "";
      await refresh();
    }
  }

  /** The form is built anew only when the daemon's draft has changed, so that what is being typed stays. */
  async function refresh() {
    const turn = ++latest;
    const [state, { imports }] = await Promise.all([get("imports/draft"), get("imports")]);
    if (isSending || turn !== latest) return;
    const { progress, failure, preview, files } = state;
    const rows = preview?.outcome?.rows ?? null;
    show(
      status,
      progress && jobProgress({ ...progress, total: progress.total ?? rows }, (count) => `${grouped(count)} rows`),
      failure && h("div", { role: "alert" }, notice("bad", plain(failure))),
      !progress && outcome(state, commands),
    );
    show(past, !progress && imports.length > 0 && importList(imports, commands));
    const stage = JSON.stringify([state.reading, files, Boolean(progress), Boolean(preview)]);
    if (stage === shown) return;
    shown = stage;
    if (progress) draft.replaceChildren();
    else if (files.length > 0) draft.replaceChildren(previewForm(state, imports, commands));
    else draft.replaceChildren(dropZone((chosen) => attempt(() => send(chosen))));
    scrollTo(0, 0);
  }

  let isAsking = false;
  async function poll() {
    if (isAsking || document.hidden) return;
    isAsking = true;
    await refresh().catch((error) => show(status, refusal(error)));
    isAsking = false;
  }
  onTick(poll, signal);
  // Anywhere on the page: a file that missed the frame would be opened by the browser in the console's place.
  addEventListener("dragover", (event) => event.preventDefault(), { signal });
  addEventListener("drop", onDrop, { signal });
  /** @param {DragEvent} event */
  function onDrop(event) {
    event.preventDefault();
    const files = [...(event.dataTransfer?.files ?? [])];
    attempt(() => send(files));
  }

  show(status, working());
  poll();
  return [status, draft, past];
}

/** @param {(files: File[]) => unknown} send */
function dropZone(send) {
  const input = h("input", { type: "file", multiple: true, hidden: true, accept: FORMATS, "aria-label": "The file to import" });
  input.onchange = () => send([...(input.files ?? [])]);
  return card(
    null,
    h(
      "div.drop-zone",
      h("p.headline", "Drop a file here"),
      h("p", "Noon reports, or the log of another system: CSV, a workbook, JSON or Parquet. Drop several together if each holds one tag."),
      buttons(button("Choose a file…", () => input.click(), { class: "primary" }), input),
    ),
    aside("You will see how each column is read before anything is stored, and an import can be undone."),
  );
}
