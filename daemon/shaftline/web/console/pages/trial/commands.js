// The commands of a trial under way. Each names its trial and point, so a late press cannot hit the next one.

import { post } from "../../core/api.js";
import { setFeed } from "../../core/state.js";
import { textField } from "../../parts/controls.js";
import { attempt, confirmThen } from "../../parts/dialogs.js";
import { conditionFields, enteredConditions } from "./conditions.js";

/** @typedef {Http.Parameters<"post", "trials/{id}/{action}">["action"]} Action */

/** @type {(trial: Api.TrialView, action: Action, body?: Api.Command) => Promise<void>} */
const send = async ({ id }, action, body) => setFeed("trial", await post("trials/{id}/{action}", { id, action }, body));

/** @param {Api.TrialView} trial */
export const pause = (trial) => attempt(() => send(trial, "pause"));
/** @param {Api.TrialView} trial */
export const resume = (trial) => attempt(() => send(trial, "resume"));
/** @param {Api.TrialView} trial */
export const takeOffer = (trial) => attempt(() => send(trial, "take-offer"));
/** @type {(trial: Api.TrialView, number: number) => void} */
export const repeat = (trial, number) => attempt(() => send(trial, "repeat", { number }));

/** @type {(trial: Api.TrialView, number: number) => void} */
export function skip(trial, number) {
  confirmThen((values) => send(trial, "skip", { number, reason: values.text("reason") }), {
    title: `Skip point ${number}?`,
    text: "The reason goes into the report. Each point left out makes the result less sure.",
    content: [textField("reason", "Reason", { required: true, maxlength: 500 })],
    yes: `Skip point ${number}`,
  });
}

/** @param {Api.TrialView} trial */
export function note({ id, conditions }) {
  confirmThen(async (values) => setFeed("trial", await post("trials/{id}/conditions", { id }, enteredConditions(values))), {
    title: "Conditions and notes",
    content: conditionFields(conditions),
    yes: "Save",
  });
}

/** @param {Api.TrialView} trial */
export function abort(trial) {
  const words =
    trial.state === "booked"
      ? { title: "Cancel the booking?", yes: "Cancel the booking", no: "Keep it" }
      : {
          title: "Abort the trial?",
          text: "It cannot be resumed; the accepted points are kept. To manoeuvre for a while, pause it instead.",
          yes: "Abort the trial",
          no: "Go on with the trial",
        };
  const content = [textField("reason", "Reason, if you wish", { maxlength: 500 })];
  confirmThen((values) => send(trial, "abort", { reason: values.text("reason") }), { ...words, content, isGrave: true });
}
