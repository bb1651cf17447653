// Step 5: the range of the trial.

import { get } from "../../core/api.js";
import { sentence } from "../../core/format.js";
import { submit } from "../../parts/controls.js";
import { card } from "../../parts/layout.js";
import { notice, warnings } from "../../parts/messages.js";
import { load, slot } from "../../parts/slots.js";
import { intro, next, savedForm } from "../questions.js";

export function trialStep() {
  const plan = slot();
  const drawPlan = () => load(() => get("setup/plan"), (findings) => findings.map(planNotices), plan);
  return [
    intro("The trial", "A trial sails a set of steady points, and finds speed, power and fuel between them."),
    load(
      () => get("setup/forms/{step}", { step: "trial" }),
      (sheets) => sheets.map((sheet) => card(null, savedForm("trial", sheet, drawPlan, submit("Save, and plan the trial")))),
    ),
    drawPlan(),
    next("check", "Check"),
  ];
}

/** @param {Api.SetupFinding} plan */
const planNotices = ({ ok, detail, remedy }) => [
  notice(ok ? "good" : "bad", sentence(detail)),
  warnings(remedy.split("\n").filter(Boolean)),
];
