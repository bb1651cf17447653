// The zeroing or shunt check under way: what to do now, the measurement, and its result.

import { chart } from "../../chart/chart.js";
import { line } from "../../chart/marks.js";
import { h } from "../../core/dom.js";
import { duration, sentence } from "../../core/format.js";
import { button } from "../../parts/controls.js";
import { aside, buttons } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";

/** @typedef {(action: "measure" | "keep" | "cancel") => unknown} Command */

/**
 * @param {Api.CalibrationProgress} progress
 * @param {Command} command
 */
export function calibrationSteps(progress, command) {
  const { kind, shaft, state, steps, steps_done } = progress;
  /** @type {(title: string, index: number) => HTMLElement} */
  const stage = (title, index) =>
    h("li", { class: index < steps_done && "done", "aria-current": index === steps_done && "step" }, index < steps_done && "✓ ", title);
  return h(
    "section.card",
    // A new key for each state, so that a late click cannot land on the next state's button.
    { "data-key": `${state} ${steps_done}` },
    h("h2", kind === "zero" ? `Zeroing the ${shaft} shaft` : `Shunt check of the ${shaft} shaft`),
    h("ol.stages", [...steps, "Result"].map(stage)),
    { waiting, measuring, measured, refused }[state](progress, command),
    kind === "shunt" && steps_done > 0 && state !== "measured" && aside("If you stop here, make sure that the shunt is off."),
  );
}

/** @type {(command: Command, text?: string) => HTMLElement} */
const cancel = (command, text = "Cancel") => button(text, () => command("cancel"));

/** @typedef {(progress: Api.CalibrationProgress, command: Command) => import("../../core/dom.js").Child} Stage */

/** @type {Stage} */
const waiting = ({ instruction, problem, needed_s }, command) => [
  problem && notice("caution", h("strong", "This step must be measured again. "), sentence(problem)),
  h("p.headline", instruction),
  h("p", `Then press Measure, and keep everything as it is for ${duration(needed_s)}.`),
  buttons(button("Measure", () => command("measure"), { class: "primary large" }), cancel(command)),
];

/** @type {Stage} */
const measuring = ({ measured_s, needed_s, signals, unit }, command) => [
  h("p.headline", `Measuring. Keep everything as it is for ${duration(needed_s - measured_s)} more.`),
  h("progress", { value: measured_s, max: needed_s, "aria-label": "Measured so far" }),
  chart({
    title: "The torque signal",
    size: "low",
    x: { label: "Seconds", min: 0, max: needed_s },
    y: { label: `Signal, ${unit}` },
    marks: line(signals.map((signal, index) => [(measured_s * (index + 1)) / signals.length, signal]), { look: "power" }),
  }),
  buttons(cancel(command)),
];

/** @type {Stage} */
function measured({ kind, findings: [found, ...more], passed, shunt_is_on }, command) {
  const keep = button(kind === "zero" ? "Use this zero" : "Record the check", () => command("keep"), {
    class: "primary large",
    disabled: shunt_is_on,
  });
  return [
    h("p.headline", found),
    notice(kind === "zero" ? "plain" : passed ? "good" : "bad", more.join(" ")),
    shunt_is_on && notice("caution", h("strong", "Now switch the shunt off. "), "While it is on, every torque reads wrong."),
    buttons(keep, cancel(command, "Discard")),
    aside(kind === "zero" ? "Nothing changes until you use it. What was recorded earlier keeps its own zero." : "The check corrects nothing."),
  ];
}

/** @type {Stage} */
const refused = ({ problem }, command) => [notice("bad", sentence(problem ?? "")), buttons(cancel(command, "Start again"))];
