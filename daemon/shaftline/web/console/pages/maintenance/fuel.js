// The fuel in use, and a change-over to another.

import { get, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { moment, number } from "../../core/format.js";
import { button } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { aside, card } from "../../parts/layout.js";
import { verdict } from "../../parts/messages.js";
import { polledSlot } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";

/** @import { Visit } from "../../core/router.js" */

const SHOWN = 50;

/** @param {Visit} visit */
export function fuelView({ signal }) {
  /** @param {string} grade */
  const changeTo = (grade) =>
    confirmThen(() => post("fuel", {}, { grade }).then(page.refresh), {
      title: `Change over to ${grade}?`,
      text: `From this moment, fuel and CO₂ are counted as ${grade}. So record it when the new fuel reaches the engine.`,
      yes: "Change over",
    });

  /** @param {Api.FuelOverview} fuel */
  function render({ grade, grades, changes }) {
    const last = changes.at(-1);
    return [
      card(
        null,
        h("p.headline", `The engine burns ${grade}`, last && `, since ${moment(last.time)}`),
        table(
          "Fuels on board",
          grades,
          [
            textColumn("Grade", (each) => each.name),
            numberColumn("Lower calorific value, kJ/kg", (each) => number(each.lcv_kj_kg)),
            numberColumn("Density at 15 °C, kg/m³", (each) => number(each.density_15c_kg_m3, 1)),
            numberColumn("CO₂, t/t", (each) => number(each.co2_t_per_t, 3)),
            numberColumn("Use", (each) =>
              each.name === grade ? verdict("good", "In use") : button(`Change to ${each.name}…`, () => changeTo(each.name)),
            ),
          ],
          (each) => ({ class: each.name === grade && "current" }),
        ),
        aside("These are the fuels of the ship's configuration. Add another as [fuel.grades.NAME], and restart Shaftline."),
      ),
      last &&
        card(
          "Change-overs",
          table("Change-overs", changes.slice(-SHOWN).reverse(), [
            textColumn("Time", (change) => moment(change.time)),
            textColumn("To", (change) => change.grade),
          ]),
          changes.length > SHOWN && aside(`These are the last ${SHOWN} of ${changes.length}.`),
        ),
    ];
  }

  /** @type {ReturnType<typeof polledSlot>} */
  const page = polledSlot(signal, 5, () => get("fuel"), render);
  return page;
}
