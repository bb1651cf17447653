// One column of a dropped table: its first cells, its plot, and the fields that correct its meaning and unit.

import { chart } from "../../../chart/chart.js";
import { dots, zip } from "../../../chart/marks.js";
import { h } from "../../../core/dom.js";
import { isNumber } from "../../../core/format.js";
import { checkbox, choice, field } from "../../../parts/controls.js";
import { aside } from "../../../parts/layout.js";
import { verdict } from "../../../parts/messages.js";

/** @import { FormValues } from "../../../parts/forms.js" */

/**
 * @param {Api.PlottedColumn} column
 * @param {number} index Its place in the table.
 * @param {Api.TablePreview} preview
 */
export function columnCard({ header, meaning, unit, examples, is_doubtful, values, values_unit }, index, { times, choices }) {
  /** @param {Api.ColumnChoice} each */
  const distinct = ({ name, label, unit }) => (choices.some((other) => other.label === label && other.name !== name) ? `${label}, in ${unit}` : label);
  const options = choices.map((each) => [each.name, distinct(each)]).sort((a, b) => a[1].localeCompare(b[1]));
  // Such as a fuel with its grade, or a quantity of one named shaft.
  if (meaning && !choices.some(({ name }) => name === meaning)) options.unshift([meaning, meaning]);
  const meaningField = choice(`meaning-${index}`, "Read as", [["", "Leave it out"], ...options], meaning);
  const unitField = field(`unit-${index}`, "Unit", { value: unit, placeholder: "Usual" });
  // The old meaning's unit would be refused. Left empty, the unit comes from the header, or is the usual one.
  meaningField.onchange = () => unitField.querySelector("input")?.setRangeText("", 0, 1000);
  const isPlotted = values.some(isNumber);
  return h(
    "section.card.table-column",
    { class: is_doubtful && "doubtful", role: "group", "aria-label": `Column ${header}` },
    h("div.spread", h("h3", header), is_doubtful && verdict("caution", "In doubt")),
    aside(examples.length > 0 ? `${examples.join("  ·  ")}  …` : "Its first cells are empty."),
    h("div.meaning", meaningField, unitField),
    is_doubtful && meaning && checkbox(`right-${index}`, "This meaning and unit are right"),
    isPlotted &&
      chart({
        title: `${header}, as it would be stored`,
        size: "small",
        x: { isTime: true },
        y: { label: values_unit ?? "" },
        marks: dots(zip(times, values), { look: "speed", radius: times.length < 40 ? 4 : 2.2 }),
      }),
  );
}

/**
 * The earlier corrections, and those that were just made. The other columns stay the daemon's to guess.
 * @param {FormValues} values
 * @param {Api.PlottedColumn[]} columns
 * @param {Api.ColumnCorrection[]} earlier
 * @returns {Api.ColumnCorrection[]}
 */
export const correctedColumns = (values, columns, earlier) =>
  columns.flatMap(({ header, meaning, unit }, index) => {
    const entered = { header, meaning: values.text(`meaning-${index}`) || null, unit: values.text(`unit-${index}`).trim() || null };
    const isStated = entered.meaning !== meaning || entered.unit !== unit || values.checked(`right-${index}`);
    return isStated ? [entered] : earlier.filter((each) => each.header === header);
  });
