// The importer's messages name the command's options. Here they name the page's fields.

import { sentence } from "../../../core/format.js";

/** By the command's option. */
export const LABELS = {
  "date-order": "Order of dates",
  decimal: "Decimal mark",
  "time-zone": "Time zone",
  "period-h": "Hours that a row holds for",
  missing: "Cells that mean no value",
  sheet: "Sheet",
  encoding: "Encoding",
  force: "Store the numbers as they are",
  column: "Read as",
};

/**
 * @param {string} text
 * @param {Api.ColumnChoice[]} [choices]
 */
export function plain(text, choices = []) {
  /** @param {string} name */
  const labelOf = (name) => choices.find((each) => each.name === name)?.label.toLowerCase() ?? name;
  const named = text
    .replace(/--column "HEADER=NAME:UNIT"/g, "Each column's “Unit”")
    .replace(/--column "[^"]*=[\w.]+:UNIT"/g, "Its “Unit”")
    .replace(/--column "[^"]*=[\w.]+:([^"]+)"/g, "“$1” as its “Unit”")
    .replace(/--column "HEADER=[^"]+"/g, "its “Read as”")
    .replace(/--column "([^"]*)=([^"=]*)"/g, (_, header, name) => `“Read as” for "${header}": ${labelOf(name) || "leave it out"}`)
    .replace(/--date-order dmy or mdy|--decimal point or --decimal comma/g, (both) => both.split(" ")[0])
    .replace(/--([a-z-]+)/g, (flag, name) => (Object.hasOwn(LABELS, name) ? `“${Reflect.get(LABELS, name)}”` : flag))
    .replace(/(read as|If it is) (\w+)/g, (_, words, name) => `${words} ${labelOf(name)}`);
  // A message may start with the file's name, whose case must stay.
  return /^[^:"]+\.\w+[:,]/.test(named) ? named : sentence(named);
}
