// A backup: the daemon makes and checks it, and the browser saves it.

import { address, get, post, remove } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { grouped, megabytes, moment, sentence } from "../../core/format.js";
import { button } from "../../parts/controls.js";
import { attempt } from "../../parts/dialogs.js";
import { aside, buttons, card, facts } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { jobProgress } from "../../parts/progress.js";
import { polledSlot } from "../../parts/slots.js";

/** @import { Visit } from "../../core/router.js" */

/** @param {Visit} visit */
export function backupView({ signal }) {
  const make = () => attempt(() => post("backup", {}).then(page.refresh));
  const discard = () => attempt(() => remove("backup", {}).then(page.refresh));

  /** @param {Api.BackupState} state */
  function render({ journal_bytes, progress, failure, ready }) {
    if (progress) return [jobProgress(progress, megabytes), aside("Recording goes on meanwhile. You may leave this page.")];
    if (ready) return readyCard(ready, discard);
    return card(
      "Back up the ship's record",
      h("p", `One file of about ${megabytes(journal_bytes)} holds all measurements, trials and calibrations, the logbook and the configuration.`),
      failure && notice("bad", sentence(failure)),
      buttons(button("Make a backup", make, { class: "primary large" })),
    );
  }

  /** @type {ReturnType<typeof polledSlot>} */
  const page = polledSlot(signal, 1, () => get("backup"), render);
  return page;
}

/**
 * @param {Api.ReadyBackup} backup
 * @param {() => unknown} discard
 */
const readyCard = ({ name, time, size_bytes, frames, blocks, files, left_out }, discard) =>
  h(
    "section.card",
    { "data-key": name },
    h("h2", `The backup of ${moment(time)} is checked`),
    notice("caution", h("strong", "It is still on the same disk as the record. "), "Download it, and put it on a USB stick or another computer."),
    buttons(h("a.button.primary", { href: address("backup/file", {}), download: name }, "Download"), button("Remove it from this PC", discard)),
    facts([
      ["File", name],
      ["Size", megabytes(size_bytes)],
      ["Frames", grouped(frames)],
      ["Ten-minute blocks", grouped(blocks)],
      ["With", files.join(", ")],
      ["Secrets left out", left_out.join(", ")],
    ]),
    aside("Shaftline removes its own copy after six hours. To bring a backup back, stop Shaftline and run: shaftline restore FILE."),
  );
