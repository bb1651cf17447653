// What else can be done with a trial: compare it with another, or recompute it.

import { get, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { button, checkbox, field } from "../../parts/controls.js";
import { attempt, confirmThen, inform } from "../../parts/dialogs.js";
import { aside, buttons, link } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";

/**
 * @param {Api.TrialSummary} trial
 * @param {Api.TrialSummary[]} trials
 */
export function furtherActions(trial, trials) {
  const newest = trials.find(({ id }) => id === trial.id)?.revision ?? trial.revision;
  if (trial.revision < newest) {
    const words = h("span", `This is revision ${trial.revision}, which revision ${newest} has replaced.`);
    return notice("caution", h("div.spread", words, link(`results/${trial.id}`, "See the newest")));
  }
  return buttons(
    link(`results/compare?with=${trial.id}`, "Compare with another trial"),
    button("Recompute…", () => attempt(() => recompute(trial.id))),
  );
}

/** @param {string} id */
async function recompute(id) {
  const { changes, newer_zeros, gains_calm_water } = await get("trials/{id}/recompute", { id });
  if (changes.length + newer_zeros.length === 0 && !gains_calm_water) {
    const how = "If a constant was wrong, correct it in the ship's configuration, restart Shaftline and come back here.";
    return inform("Nothing to recompute", h("p", "This trial has the constants and the zero that are in use now. ", how));
  }
  confirmThen(
    async (values) => {
      const request = { reason: values.text("reason"), new_zero: values.checked("new_zero") };
      const { revision } = await post("trials/{id}/recompute", { id }, request);
      location.hash = `#/results/${id}?revision=${revision}`;
    },
    {
      title: "Recompute this trial",
      text: "Its measurements are worked out again as a new revision. The present one is kept.",
      content: [
        gains_calm_water && h("p", "It will gain its results in calm water."),
        changes.length > 0 && constants("Changed constants", changes),
        newer_zeros.length > 0 && [
          checkbox("new_zero", "Take the zero that was measured since", { required: changes.length === 0 && !gains_calm_water }),
          constants("Newer zeros", newer_zeros),
          aside("Take it only if the trial's own zero was wrong, and not if the gauge has drifted since."),
        ],
        field("reason", "Why, for the record", { required: true, maxlength: 500 }),
      ],
      yes: "Recompute",
      busy: "The trial is being analysed again. This takes some seconds.",
    },
  );
}

/** @type {(label: string, changes: Api.ChangedConstant[]) => HTMLElement} */
const constants = (label, changes) =>
  table(label, changes, [
    textColumn("Constant", (change) => change.name),
    numberColumn("In the trial", (change) => change.before),
    numberColumn("Now", (change) => change.after),
  ]);
