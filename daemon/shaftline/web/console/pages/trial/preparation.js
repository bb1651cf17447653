// Before a trial: is the ship ready, what is the plan, and the button that starts it.

import { get, post } from "../../core/api.js";
import { h, show } from "../../core/dom.js";
import { count, duration, isoTime, moment, number, seconds, sentence } from "../../core/format.js";
import { presentSetting } from "../../core/frames.js";
import { now, onChange, setFeed } from "../../core/state.js";
import { planMap } from "../../figures/plan-map.js";
import { button, field, submit } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { FormValues, form } from "../../parts/forms.js";
import { aside, buttons, card, columns, stack } from "../../parts/layout.js";
import { notice, verdict } from "../../parts/messages.js";
import { polledSlot, slot } from "../../parts/slots.js";
import { numberColumn, table } from "../../parts/tables.js";
import { conditionFields, enteredConditions } from "./conditions.js";

const TONES = /** @type {const} */ ({ ok: "good", caution: "caution", stop: "bad" });
const RECENT_S = 12 * 3600;

/**
 * `shortPlan` is such as "700/90,900/70": only these settings are then sailed.
 * @param {AbortSignal} signal
 * @param {string | null} shortPlan
 */
export function preparation(signal, shortPlan) {
  const settings = parseSettings(shortPlan);
  /** @type {(values: FormValues, start_at?: string | null) => Promise<void>} */
  const start = async (values, start_at) =>
    setFeed("trial", await post("trials", {}, { ...enteredConditions(values), settings, start_at }));
  const bookLater = () => conditions.reportValidity() && book((time) => start(new FormValues(conditions), time));
  const startButton = submit("Start the trial", { class: "primary large", disabled: true });
  /** @type {HTMLFormElement} */
  const conditions = form(
    start,
    buttons(startButton, button("Book for later…", bookLater)),
    h("h2", "Today's conditions"),
    conditionFields(),
    aside("All of these may be left empty, and added while the trial runs."),
  );

  const [outcome, plan] = [slot(), slot()];
  const checks = polledSlot(signal, 3, () => get("readiness"), (readiness) => {
    startButton.disabled = !readiness.ready;
    const planned = settings.length ? shortened(readiness, settings) : readiness;
    show(plan, planned.points.length > 0 && planCard(planned));
    return checksCard(planned, settings.length > 0);
  });
  onChange(() => {
    show(outcome, lastOutcome(now.trial));
    if (now.connected) return;
    startButton.disabled = true;
    show(plan);
  }, signal);

  return stack(outcome, columns(stack(checks, card(null, conditions)), plan));
}

/** @param {string | null} text */
function parseSettings(text) {
  const pairs = text ? text.split(",").map((each) => each.split("/").map(Number)) : [];
  return pairs
    .filter((pair) => pair.every(Number.isFinite))
    .map(([engine_rpm, pitch_pct = null]) => ({ engine_rpm, pitch_pct }));
}

/**
 * The checks of the ship hold for any plan; those of the load and the noise were made for the full one.
 * @param {Api.Readiness} readiness
 * @param {ReturnType<typeof parseSettings>} settings
 * @returns {Api.Readiness}
 */
function shortened(readiness, settings) {
  return {
    ...readiness,
    checks: readiness.checks.filter((check) => !["Load", "Noise", "Course"].includes(check.topic)),
    points: settings.map((each, index) => ({ number: index + 1, role: "further", load_pct: null, ...each })),
    duration_s: readiness.duration_s && (readiness.duration_s * settings.length) / readiness.points.length,
    load_source: null,
  };
}

/** @param {(time: string | null) => Promise<void>} start */
function book(start) {
  const inAnHour = isoTime(seconds(now.live?.time ?? Date.now() / 1000) + 3600).slice(0, 16);
  confirmThen((values) => start(values.time("start_at")), {
    title: "Book the trial",
    text: "It starts by itself at that time, and the first order sounds on every open console.",
    content: [field("start_at", "Start at, UTC", { type: "datetime-local", required: true, value: inAnHour })],
    yes: "Book",
  });
}

/** @param {Api.TrialSummary | null} trial */
function lastOutcome(trial) {
  if (!trial?.ended_at || seconds(now.live?.time ?? 0) - seconds(trial.ended_at) > RECENT_S) return null;
  const isComplete = trial.state === "complete";
  return notice(
    isComplete ? "good" : "caution",
    h(
      "div.spread",
      h(
        "span",
        h("strong", isComplete ? "The trial is complete. " : "The trial was aborted. "),
        `It ended at ${moment(trial.ended_at)} with ${trial.accepted} of ${trial.planned} points. `,
        trial.end_reason && sentence(trial.end_reason),
      ),
      h("a.button.primary", { href: `#/results/${trial.id}` }, "See the result"),
    ),
  );
}

/**
 * @param {Api.Readiness} readiness
 * @param {boolean} isShort
 */
function checksCard({ ready, checks, points, duration_s }, isShort) {
  /** @param {Api.ReadinessCheck} check */
  const check = ({ topic, state, text, offers }) =>
    h(
      "li",
      verdict(TONES[state], topic),
      h("span", text, offers && [" ", h("a", { href: "#/maintenance/calibration" }, "Zero or check the gauge")]),
    );
  return card(
    null,
    h("h1", `${ready ? "Ready" : "Not ready"} for a ${isShort ? "short " : ""}trial`),
    points.length > 0 &&
      h("p.lead", `${count(points.length, "point")}, about ${duration(duration_s)}.`),
    h("ul.checks", checks.map(check)),
  );
}

/** @param {Api.Readiness} readiness */
function planCard({ points, load_source }) {
  return card(
    "The plan",
    planMap(points, presentSetting(now.live)),
    table(
      "The plan's points",
      points,
      [
        numberColumn("Point", (point) => point.number),
        numberColumn("Engine speed, rpm", (point) => point.engine_rpm),
        points[0].pitch_pct != null && numberColumn("Pitch, %", (point) => point.pitch_pct),
        load_source != null && numberColumn("Load, % of limit", (point) => number(point.load_pct)),
      ],
    ),
    aside(load_source ? `The load is foreseen from ${load_source}.` : "The load at these points is not foreseen."),
  );
}
