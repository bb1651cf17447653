// The imports that were made, and the outcome of the last import or undoing.

import { h } from "../../../core/dom.js";
import { day, grouped, moment } from "../../../core/format.js";
import { button } from "../../../parts/controls.js";
import { confirmThen } from "../../../parts/dialogs.js";
import { buttons, card, link } from "../../../parts/layout.js";
import { notice } from "../../../parts/messages.js";
import { numberColumn, table, textColumn } from "../../../parts/tables.js";

/** @import { ImportCommands } from "./index.js" */

/** @type {(number: number, commands: ImportCommands) => void} */
const confirmUndo = (number, commands) =>
  confirmThen(() => commands.undo(number), {
    title: `Undo import ${number}?`,
    text: "All that it added is removed from the record and from the databases. What Shaftline measured itself stays.",
    yes: "Undo it",
    isGrave: true,
  });

/**
 * @param {Api.DraftState} state
 * @param {ImportCommands} commands
 */
export function outcome({ stored, undone }, commands) {
  if (undone) return notice("good", h("strong", `Import ${undone.number} is undone. `), `Frames removed: ${grouped(undone.frames)}. `, undone.notes.join(" "));
  if (!stored) return null;
  const { number, frames, duplicates, conflicts, replaced } = stored;
  const words = [
    frames > 0 && `Frames added: ${grouped(frames)}. `,
    replaced !== null && `Import ${replaced} is undone. `,
    duplicates > 0 && `In the record already: ${grouped(duplicates)}. `,
    conflicts > 0 && `Left out, as the record has other values for those times: ${grouped(conflicts)}. `,
    conflicts > 0 && replaced === null && "To correct an earlier import, drop the file again and say which import it replaces.",
  ];
  return notice(
    number !== null && conflicts === 0 ? "good" : "caution",
    h(
      "div.spread",
      h("span", h("strong", number === null ? "Nothing was added. " : `Import ${number} is stored. `), words),
      number !== null && buttons(link("service/trend", "See the hull's trend"), button("Undo…", () => confirmUndo(number, commands))),
    ),
  );
}

/**
 * @param {Api.PastImport[]} imports
 * @param {ImportCommands} commands
 */
export function importList(imports, commands) {
  /** @param {Api.PastImport} entry */
  function state({ number, undone_at, replaced_by }) {
    if (undone_at !== null) return replaced_by ? `Replaced by ${replaced_by}` : "Undone";
    return button("Undo…", () => confirmUndo(number, commands), { class: "small", "aria-label": `Undo import ${number}` });
  }
  return card(
    "Imports",
    table("Imports", imports.toReversed(), [
      numberColumn("No.", (entry) => entry.number),
      textColumn("Made", (entry) => moment(entry.imported_at)),
      textColumn("File", ({ files }) => h("span.brief", files[0], files.length > 1 && ` and ${files.length - 1} more`)),
      numberColumn("Frames", (entry) => grouped(entry.frames)),
      textColumn("Period", (entry) => [h("span.whole", day(entry.start)), " to ", h("span.whole", day(entry.end))]),
      numberColumn("State", state),
    ]),
  );
}
