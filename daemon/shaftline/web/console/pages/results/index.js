// Results: the list of trials, and the result of the one chosen.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, moment } from "../../core/format.js";
import { isUnderWay, now, onChange } from "../../core/state.js";
import { card, empty, link } from "../../parts/layout.js";
import { load, slot } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";
import { furtherActions } from "./actions.js";
import { comparisonView } from "./comparison.js";
import { result, standing } from "./result.js";

/** @import { Visit } from "../../core/router.js" */

/** @param {Visit} visit */
export function resultsPage({ signal, view, query }) {
  if (view === "compare") return comparisonView(query);
  const revision = Number(query.get("revision")) || null;
  const page = slot();
  let shownFor = "";

  async function ask() {
    const trials = await get("trials");
    const id = view ?? (trials.find((trial) => trial.validity && trial.accepted) ?? trials[0])?.id;
    if (!id) return null;
    const chosen = await get("trials/{id}", { id, revision });
    return { trials, chosen, display: await get("trials/{id}/display", { id: chosen.id, revision: chosen.revision }) };
  }

  onChange(() => {
    const latest = String([now.trial?.id, now.trial?.state, now.trial?.revision, now.trial?.validity?.verdict]);
    if (latest === shownFor || (shownFor && !now.connected)) return;
    shownFor = latest;
    load(ask, render, page);
  }, signal);
  return page;
}

/** @param {{ trials: Api.TrialSummary[], chosen: Api.TrialView | Api.AnalysedTrial, display: Api.CharacteristicDisplay } | null} answers */
function render(answers) {
  if (!answers) {
    const text = "A trial gives the ship's speed, power and fuel at every setting, and how sure each of them is.";
    return empty("No trial yet", text, link("trial", "Prepare a trial"));
  }
  const { trials, chosen, display } = answers;
  return [
    isUnderWay(chosen)
      ? empty(`This trial is ${chosen.state}`, "Its result comes here when it ends.", link("trial", "Go to the trial"))
      : result(chosen, display, furtherActions(chosen, trials)),
    card("All trials", list(trials, chosen)),
  ];
}

/**
 * @param {Api.TrialSummary[]} trials
 * @param {Api.TrialSummary} chosen
 */
function list(trials, chosen) {
  /** @param {Api.TrialSummary} trial */
  const isChosen = (trial) => trial.id === chosen.id;
  /** @param {Api.TrialSummary} trial */
  const name = (trial) =>
    h("a", { href: `#/results/${trial.id}`, "aria-current": isChosen(trial) && "true" }, moment(trial.started_at ?? trial.booked_for));
  return table(
    "All trials",
    trials,
    [
      textColumn("Started", name),
      textColumn("State", (trial) => capital(trial.state)),
      numberColumn("Points", (trial) => `${trial.accepted} of ${trial.planned}`),
      textColumn("Verdict", standing),
      textColumn("Notes", (trial) => h("span.brief", trial.conditions.notes)),
    ],
    (trial) => ({ class: isChosen(trial) && "current" }),
  );
}
