// Step 4: how torque is measured, and what it will be good for.

import { get } from "../../core/api.js";
import { h, nodes } from "../../core/dom.js";
import { significant } from "../../core/format.js";
import { budgetTable } from "../../pages/results/budget.js";
import { submit } from "../../parts/controls.js";
import { card, empty, foldedCard, link } from "../../parts/layout.js";
import { notes, warnings } from "../../parts/messages.js";
import { load, slot } from "../../parts/slots.js";
import { findingsTable, intro, next, savedForm } from "../questions.js";
import { setup, watchedSlot } from "../state.js";

/** @import { Child } from "../../core/dom.js" */
/** @import { Visit } from "../../core/router.js" */

/** As long as a worker process may take. */
const WORKER_MS = 300_000;
const NO_SIGNAL = "Add a gauge's amplifier as a known model, or find a shaft power meter. Without either there is no power.";

/** @param {Visit} visit */
export function torqueStep({ signal }) {
  const [forms, budget] = [slot(), slot()];
  const sheetsOfTorque = () => get("setup/forms/{step}", { step: "torque" });
  const drawBudget = () => load(() => get("setup/budget", {}, WORKER_MS), (budgets) => budgets.map(budgetCard), budget, "Working out the budget…");

  async function onSaved() {
    drawBudget();
    forms.replaceChildren(...nodes(ways(await sheetsOfTorque())));
    budget.scrollIntoView({ block: "center" });
  }

  /**
   * @param {Api.SetupForm[]} sheets
   * @returns {Child}
   */
  function ways(sheets) {
    if (sheets.length === 0) return empty("No instrument gives torque yet", NO_SIGNAL, link("instruments", "Add one"));
    return sheets.map((sheet) => {
      const content = savedForm("torque", sheet, onSaved, submit("Save, and show the budget"));
      return (sheet.folded ? foldedCard : card)(sheet.title, content);
    });
  }

  return [
    intro("Torque", "Every power that Shaftline shows rests on these constants. The budget shows which of them limits it. Of a gauge and a meter on one shaft, the one that you save is used."),
    load(sheetsOfTorque, ways, forms),
    drawBudget(),
    watchedSlot(signal, ({ results }) => results.length > 0 && card("With these constants", findingsTable("Now", results))),
    next("trial", "Trial"),
  ];
}

/** @param {Api.SetupBudget} answer */
const budgetCard = ({ budget, text, advice, cautions }) =>
  card(
    setup.shafts > 1 ? `Torque budget, ${budget.shaft} shaft` : "Torque budget",
    h("p.lead", `± ${text.expanded} % (95 %) at the rated ${significant(budget.torque_knm, 3)} kN·m. ${advice}`),
    warnings(cautions),
    budgetTable(budget, text),
    notes(budget.notes),
  );
