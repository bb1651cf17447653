// The torque budget: which input to improve.

import { h } from "../../core/dom.js";
import { withUnit } from "../../core/format.js";
import { card } from "../../parts/layout.js";
import { notes } from "../../parts/messages.js";
import { numberColumn, shareBar, table, textColumn } from "../../parts/tables.js";

/**
 * @param {Api.TrialBudget} budget
 * @param {Record<string, Api.BudgetText>} texts
 */
export const budgetCards = (budget, texts) =>
  budget.shafts.map((shaft, index) =>
    card(
      budget.shafts.length > 1 ? `Torque budget, ${shaft.shaft} shaft` : "Torque budget",
      h(
        "p.lead",
        `± ${texts[shaft.shaft].expanded} % (95 %) at ${withUnit("torque_knm", shaft.torque_knm)}. `,
        `To narrow it, start with the ${shaft.components[0].name.toLowerCase()}.`,
      ),
      budgetTable(shaft, texts[shaft.shaft]),
      index === 0 && notes(budget.notes),
    ),
  );

/** @type {(budget: Api.TorqueBudget, text: Api.BudgetText) => HTMLElement} */
export const budgetTable = ({ components }, text) =>
  table("Torque budget", components, [
    textColumn("Input", (part) => [part.name, h("small", part.stated)]),
    numberColumn("u, %", (part) => text.contributions[part.name]),
    textColumn("Share of the variance", (part) => shareBar(part.share_pct / 100)),
  ]);
