// Tables, their columns and their cells.

import { h, svg } from "../core/dom.js";
import { axisLabel, percent, splitInterval, valueOf } from "../core/format.js";

/** @import { Attributes, Child } from "../core/dom.js" */
/** @import { Value } from "../core/format.js" */

/**
 * @template Row
 * @typedef {{ title: string, cell: (row: Row) => Child, numeric?: boolean }} Column
 */

/**
 * `mark` gives a row's attributes.
 * @template Row
 * @param {string} label
 * @param {Row[]} rows
 * @param {(Column<NoInfer<Row>> | false)[]} allColumns
 * @param {(row: Row) => Attributes} [mark]
 */
export function table(label, rows, allColumns, mark = () => ({})) {
  const shown = allColumns.filter((column) => column !== false);
  /** @param {Column<Row>} column */
  const style = (column) => ({ class: column.numeric && "numeric" });
  /** @param {Row} row */
  const line = (row) => h("tr", mark(row), shown.map((column) => h("td", style(column), column.cell(row))));
  return h(
    "div.scroller",
    { tabindex: 0, role: "group", "aria-label": label },
    h(
      "table",
      h("thead", h("tr", shown.map((column) => h("th", { scope: "col", ...style(column) }, column.title)))),
      h("tbody", rows.map(line)),
    ),
  );
}

/** @type {<Row>(title: string, cell: (row: Row) => Child) => Column<Row>} */
export const textColumn = (title, cell) => ({ title, cell });

/** @type {<Row>(title: string, cell: (row: Row) => Child) => Column<Row>} */
export const numberColumn = (title, cell) => ({ title, cell, numeric: true });

/**
 * The column of a quantity, if any of the rows holds it.
 * @template {string} Name
 * @param {Name} name
 * @param {Partial<Record<Name, Value>>[]} rows
 * @returns {Column<Partial<Record<Name, Value>>> | false}
 */
export const columnOf = (name, rows) =>
  rows.some((row) => row[name] != null) && numberColumn(axisLabel(name), (row) => valueOf(name, row[name]));

/**
 * A value and its 95 % interval, from the daemon's text.
 * @param {string | null | undefined} text
 */
export function intervalCell(text) {
  const { value, margin } = splitInterval(text);
  return [value, margin && h("span.margin", ` ± ${margin}`)];
}

/**
 * A bar from 0 to 1, with its percentage.
 * @param {number} share
 */
export const shareBar = (share) =>
  h(
    "span.share",
    svg("svg", { "aria-hidden": "true" }, svg("rect", { width: `${100 * Math.max(share, 0)}%`, height: "100%", rx: 2 })),
    h("span", percent(share, 1)),
  );
