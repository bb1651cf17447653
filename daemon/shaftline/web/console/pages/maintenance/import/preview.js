// How the dropped table is read: the verdict, each column with its plot, and the options. Any change reads it again.

import { h } from "../../../core/dom.js";
import { grouped, moment } from "../../../core/format.js";
import { ship } from "../../../core/ship.js";
import { button, checkbox, choice, field, fields, numberField, submit } from "../../../parts/controls.js";
import { attempt, confirmThen } from "../../../parts/dialogs.js";
import { form } from "../../../parts/forms.js";
import { aside, buttons, card, foldedCard } from "../../../parts/layout.js";
import { notice } from "../../../parts/messages.js";
import { numberColumn, table, textColumn } from "../../../parts/tables.js";
import { columnCard, correctedColumns } from "./columns.js";
import { LABELS, plain } from "./wording.js";

/** @import { FormValues } from "../../../parts/forms.js" */
/** @import { ImportCommands } from "./index.js" */

const DATE_ORDERS = /** @type {const} */ ([["dmy", "Day, month, year"], ["mdy", "Month, day, year"], ["ymd", "Year, month, day"]]);
const DECIMALS = /** @type {const} */ ([["point", "Point: 1.5"], ["comma", "Comma: 1,5"]]);
const AUTOMATIC = ["", "As the table shows"];

/**
 * @param {Api.DraftState} state
 * @param {Api.PastImport[]} imports
 * @param {ImportCommands} commands
 */
export function previewForm({ files, reading, choices, preview }, imports, commands) {
  const outcome = preview?.outcome;
  const columns = preview?.columns ?? [];
  const hasValues = Object.keys(outcome?.kept ?? {}).length > 0;
  const store = button("Import…", () => outcome && confirmImport(outcome, reading, imports, commands), { class: "primary large", disabled: !hasValues });
  const changed = h("div.read-again", { hidden: true }, notice("plain", h("div.spread", "You have changed how it is read.", submit("Read it again"))));

  /** @param {Api.PlottedColumn} column */
  const draw = (column) => preview && columnCard(column, columns.indexOf(column), preview);
  const [used, unused] = [columns.filter(({ meaning }) => meaning), columns.filter(({ meaning }) => !meaning)];
  const element = form(
    (values) => commands.read({ ...enteredOptions(values), columns: correctedColumns(values, columns, choices.columns ?? []) }),
    card(
      null,
      h(
        "div.spread",
        h("div", h("h2.headline", files.length > 1 ? `${files[0]} and ${files.length - 1} more` : files[0]), outcome && h("p.lead", extent(outcome))),
        buttons(preview ? store : submit("Read it"), button("Discard", () => attempt(commands.discard))),
      ),
      preview?.refusal && notice("bad", h("strong", "It cannot be read yet. "), plain(preview.refusal, preview.choices)),
      outcome && !hasValues && notice("bad", "No row holds a usable value. Say below what its columns mean."),
      outcome?.objections.map((text) => notice("bad", plain(text, preview?.choices))),
      outcome?.doubts.filter(({ text }) => !outcome.objections.includes(text)).map(({ text }) => notice("caution", plain(text, preview?.choices))),
      outcome && leftOut(outcome),
      aside("Nothing is stored yet. Check that each column's meaning, unit and plot are what you expect."),
    ),
    optionsCard(choices, !outcome),
    used.length > 0 && h("div.columns.narrow.even", used.map(draw)),
    unused.length > 0 && [h("h2", "Columns that are left out"), h("div.columns.narrow.even", unused.map(draw))],
    outcome && details(outcome),
    changed,
  );
  element.oninput = () => {
    changed.hidden = false;
    store.disabled = true;
  };
  return element;
}

/** @param {Api.ImportPreview} outcome */
const extent = ({ rows, reports, start, end }) =>
  `${grouped(rows)} row${rows === 1 ? "" : "s"}${reports ? `, read as ${grouped(reports)} report${reports === 1 ? "" : "s"} of a period` : ""}` +
  (start ? `, from ${moment(start)} to ${moment(end)}` : "");

/**
 * @param {Api.ReadingChoices} choices
 * @param {boolean} isOpen
 */
function optionsCard(choices, isOpen) {
  const folded = foldedCard(
    "Dates, numbers and the sheet",
    fields(
      choice("date_order", LABELS["date-order"], [AUTOMATIC, ...DATE_ORDERS], choices.date_order),
      field("time_zone", LABELS["time-zone"], { value: choices.time_zone, placeholder: "UTC, or +02:00" }),
      choice("decimal", LABELS.decimal, [AUTOMATIC, ...DECIMALS], choices.decimal),
      numberField("period_h", LABELS["period-h"], { value: choices.period_h, min: 0, placeholder: "0 is an instant" }),
      field("missing", LABELS.missing, { value: choices.missing?.join("; "), placeholder: "-999; n/a" }),
      field("sheet", LABELS.sheet, { value: choices.sheet }),
      field("encoding", LABELS.encoding, { value: choices.encoding, placeholder: "Such as cp1250" }),
    ),
  );
  const isUsed = Object.entries(choices).some(([name, value]) => name !== "columns" && String(value ?? "") !== "");
  folded.querySelector("details")?.toggleAttribute("open", isOpen || isUsed);
  return folded;
}

/** @param {FormValues} values */
const enteredOptions = (values) => ({
  date_order: values.option("date_order", DATE_ORDERS),
  decimal: values.option("decimal", DECIMALS),
  period_h: values.number("period_h"),
  missing: values.text("missing").split(";").map((cell) => cell.trim()).filter(Boolean),
  time_zone: values.text("time_zone").trim() || null,
  sheet: values.text("sheet") || null,
  encoding: values.text("encoding").trim() || null,
});

/** @param {Api.ImportPreview} outcome */
function leftOut({ missing }) {
  const cells = missing.reduce((sum, { count }) => sum + count, 0);
  const reasons = [...new Set(missing.map(({ reason }) => reason))].join("; ");
  return cells > 0 && notice("caution", `${grouped(cells)} cell${cells === 1 ? " gives" : "s give"} no value: ${reasons}. The foot of the page lists them.`);
}

/** @param {Api.ImportPreview} outcome */
function details({ notes, doubts, missing, columns }) {
  const assumed = notes.filter((note) => !doubts.some(({ text }) => text === note));
  return [
    assumed.length > 0 && card("What was assumed", h("ul.bullets", assumed.map((note) => h("li", plain(note))))),
    missing.length > 0 &&
      card(
        "Cells that give no value",
        table("Cells that give no value", missing, [
          textColumn("Column", ({ quantity }) => columns[quantity] ?? ship.quantities[quantity]?.label ?? quantity),
          textColumn("Reason", ({ reason }) => reason),
          numberColumn("Cells", ({ count }) => grouped(count)),
          numberColumn("First on line", ({ first_line }) => first_line),
        ]),
      ),
  ];
}

/**
 * @param {Api.ImportPreview} outcome
 * @param {number} reading
 * @param {Api.PastImport[]} imports
 * @param {ImportCommands} commands
 */
function confirmImport(outcome, reading, imports, commands) {
  const standing = imports.filter(({ undone_at }) => undone_at === null).reverse();
  const doubts = outcome.doubts.length;
  confirmThen((values) => commands.store({ reading, replacing: values.number("replacing"), force: values.checked("force") }), {
    title: "Import this table?",
    text: `${extent(outcome)}. Times that are in the record already stay as they are.`,
    content: [
      doubts > 0 && notice("caution", doubts === 1 ? "One doubt is not settled." : `${doubts} doubts are not settled.`),
      outcome.objections.length > 0 && checkbox("force", `${LABELS.force}, although they do not suit this ship`, { required: true }),
      standing.length > 0 &&
        choice("replacing", "Does it correct an earlier import?", [
          ["", "No"],
          ...standing.map(({ number, files }) => [number, `It replaces import ${number}, ${files[0]}`]),
        ]),
    ],
    yes: "Import",
  });
}
