// Zeroing a torque instrument and checking its span: what is in use, how to start, and what is on record.

import { get, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, moment, number, sentence } from "../../core/format.js";
import { isUnderWay, now } from "../../core/state.js";
import { button, checkbox } from "../../parts/controls.js";
import { attempt, confirmThen } from "../../parts/dialogs.js";
import { aside, card, empty, link } from "../../parts/layout.js";
import { notice, verdict } from "../../parts/messages.js";
import { figures, intervalFigure } from "../../parts/readouts.js";
import { polledSlot } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";
import { calibrationSteps } from "./calibration-steps.js";

/** @import { Visit } from "../../core/router.js" */
/** @typedef {(request: Api.CalibrationRequest, title: string, text: string) => void} Start */

/** @param {Visit} visit */
export function calibrationView({ signal }) {
  /** @type {Api.ListedCalibration | undefined} */
  let justKept;

  /** @type {Start} */
  function start(request, title, text) {
    const isZero = request.kind === "zero";
    confirmThen(
      async (values) => {
        await post("calibration", {}, { ...request, new_gauge: values.checked("new_gauge") });
        justKept = undefined;
        await page.refresh();
      },
      { title, text, content: [isZero && checkbox("new_gauge", "The gauge or its amplifier is new since the last zero")], yes: "Start" },
    );
  }

  /** @param {"measure" | "keep" | "cancel"} action */
  const command = (action) =>
    attempt(async () => {
      const { calibrations } = await post("calibration/{action}", { action });
      if (action === "keep") justKept = calibrations.at(-1);
      await page.refresh();
    });

  /** @param {Api.CalibrationOverview} overview */
  function render({ gauges, under_way, calibrations }) {
    if (gauges.length === 0) return empty("Nothing to zero", "No shaft has a torque gauge or a torque meter.");
    return [
      under_way ? calibrationSteps(under_way, command) : [justKept && keptNotice(justKept), gauges.map((gauge) => gaugeCard(gauge, start))],
      calibrations.length > 0 && card("On record", record(calibrations)),
    ];
  }

  /** @type {ReturnType<typeof polledSlot>} */
  const page = polledSlot(signal, 1, () => get("calibration"), render);
  return page;
}

/** @param {Api.ListedCalibration} kept */
const keptNotice = ({ kind, passed }) =>
  notice(
    passed ? "good" : "bad",
    h(
      "div.spread",
      h("strong", kind === "zero" ? "The new zero is in use." : `The shunt check is recorded as ${passed ? "passed" : "failed"}.`),
      link("trial", "Go to the trial"),
    ),
  );

/**
 * @param {Api.GaugeState} gauge
 * @param {Start} start
 */
function gaugeCard({ shaft, zero, unit, zeroed_at, stopped_obstacle, turning_obstacle, shunt_obstacle }, start) {
  const obstacle = turning_obstacle ?? stopped_obstacle;
  /** @type {(title: string, text: string, request: Api.CalibrationRequest, obstacle: string | null) => HTMLElement} */
  const way = (title, text, request, obstacle) =>
    h("li", button(`${title}…`, () => start({ shaft, ...request }, title, text), { disabled: obstacle !== null }), h("span", text));
  return h(
    "section.card",
    { "data-key": shaft },
    h("h2", `${capital(shaft)} shaft`),
    figures(intervalFigure("Zero in use", zero, unit, zeroed_at ? `Measured ${moment(zeroed_at)}` : "As configured, not measured")),
    obstacle ? notice("caution", h("strong", "Not now. "), sentence(obstacle)) : notice("good", "The shaft is unloaded and the ship lies still."),
    isUnderWay(now.trial) && aside(`A trial is ${now.trial?.state}. The gauge cannot be zeroed while one is being sailed.`),
    h(
      "ul.ways",
      way(
        "Zero on the turning gear",
        "The better way: you turn the shaft ahead and then astern, so that the bearings' friction cancels.",
        { kind: "zero", turning: true },
        turning_obstacle,
      ),
      way(
        "Zero at rest",
        "The shaft stays still. Friction may be trapped in the bearings, so this zero is less certain.",
        { kind: "zero" },
        stopped_obstacle,
      ),
      way(
        "Check with the shunt",
        shunt_obstacle
          ? sentence(shunt_obstacle)
          : "You switch the shunt resistor on when asked, and the signal must rise by a known step. Start with it off.",
        { kind: "shunt" },
        shunt_obstacle ?? stopped_obstacle,
      ),
    ),
  );
}

/** @param {Api.ListedCalibration[]} calibrations */
const record = (calibrations) =>
  table("Calibrations", calibrations.toReversed(), [
    textColumn("Time", (each) => h("span.whole", moment(each.time))),
    textColumn("Shaft", (each) => each.shaft),
    textColumn("What", (each) =>
      each.kind === "zero" ? `Zero, ${each.method}` : verdict(each.passed ? "good" : "bad", `Shunt check, ${each.passed ? "passed" : "failed"}`),
    ),
    numberColumn("Found", (each) => number(each.value, 5)),
    numberColumn("Expected", (each) => number(each.expected, 5)),
    textColumn("Unit", (each) => each.unit),
  ]);
