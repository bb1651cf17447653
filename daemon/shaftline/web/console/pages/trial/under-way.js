// A trial that is booked, running or paused.

import { h } from "../../core/dom.js";
import { capital, clock, duration, moment, number, seconds, setting } from "../../core/format.js";
import { presentSetting } from "../../core/frames.js";
import { keysOf } from "../../core/objects.js";
import { isUnderWay } from "../../core/state.js";
import { OUTPUTS } from "../../figures/characteristic.js";
import { planMap } from "../../figures/plan-map.js";
import { button } from "../../parts/controls.js";
import { buttons, card, facts } from "../../parts/layout.js";
import { notice, verdict } from "../../parts/messages.js";
import { figure, figures } from "../../parts/readouts.js";
import { columnOf, numberColumn, table, textColumn } from "../../parts/tables.js";
import { abort, note, pause, repeat, resume, skip, takeOffer } from "./commands.js";
import { conditionFacts } from "./conditions.js";
import { leverGauges } from "./levers.js";

/** @import { PointState } from "../../figures/plan-map.js" */
/** @typedef {ReturnType<typeof rowOf>} Row */

const VOIDS_SHOWN = 5;

/** @param {{ trial: Api.TrialView | null, live: Api.LiveFrame | null }} state */
export function underWay({ trial, live }) {
  if (!trial?.progress || !isUnderWay(trial)) return null;
  const { progress } = trial;
  return [
    h(
      "div.conning",
      h("section.card.order", trial.state === "booked" ? booking(trial, live) : orders(trial, progress)),
      card(
        null,
        timeLeft(progress),
        h("div.stack", { role: "status" }, progress.advice && notice("plain", h("p.lead", progress.advice))),
        planMap(trial.plan, presentSetting(live), (order) => stateOf(trial, order)),
      ),
    ),
    commandButtons(trial),
    card("Points", pointsTable(trial)),
    remarks(trial),
  ];
}

/** @type {(trial: Api.TrialView, order: { number: number }) => PointState} */
function stateOf(trial, { number }) {
  /** @param {{ number: number }[]} list */
  const isIn = (list) => list.some((each) => each.number === number);
  if (trial.order?.number === number) return "ordered";
  return isIn(trial.points) ? "accepted" : isIn(trial.skipped) ? "skipped" : "to come";
}

/**
 * @param {Api.TrialView} trial
 * @param {Api.LiveFrame | null} live
 */
function booking(trial, live) {
  return [
    h("h1", h("span.point", "Booked for "), h("span.setting", moment(trial.booked_for))),
    live?.time && trial.booked_for && h("p.waiting", `It starts in ${duration(seconds(trial.booked_for) - seconds(live.time))}.`),
    h("p.lead", `The first order will be ${setting(trial.plan[0])}.`),
  ];
}

/**
 * @param {Api.TrialView} trial
 * @param {Api.Progress} progress
 */
function orders(trial, progress) {
  const { order } = trial;
  const waiting = h("p.waiting", progress.waiting_for);
  if (!order) return [h("h1", h("span.setting", "All points sailed")), waiting];
  const point = `Point ${order.number} of ${trial.planned}`;
  if (trial.state === "paused") {
    return [
      h("h1", h("span.point", `${point}: `), h("span.setting", "Paused")),
      h("p.waiting", progress.waiting_for.replace(/^Paused\. /, "")),
      h("p.lead", `When you resume, the order will be ${setting(order)}.`),
    ];
  }
  const [rpm, pitch] = (progress.instruction?.split(": ")[1] ?? `set ${setting(order)}`).split(/(?<=,) /);
  return [
    h(
      "h1",
      { "aria-live": "assertive", "aria-atomic": "true" },
      h("span.point", `${point}: `),
      h("span.setting", h("span", rpm), pitch && [" ", h("span", pitch)]),
    ),
    h("div.stack", trouble(trial, progress)),
    leverGauges(order, progress.levers),
    waiting,
    stages(progress),
  ];
}

/**
 * What keeps the point from being recorded, with any setting that is offered in its place.
 * @param {Api.TrialView} trial
 * @param {Api.Progress} progress
 */
function trouble(trial, { overload, hindrance, offer }) {
  if (!overload && !hindrance && !offer) return null;
  return notice(
    overload ? "bad" : "caution",
    h(
      "div.spread",
      h(
        "div",
        { role: "alert" },
        (overload || offer) && h("p.lead", h("strong", overload ?? "This order is not being held.")),
        hindrance && h("p.lead", hindrance),
      ),
      offer && button(`Sail ${setting(offer)} instead`, () => takeOffer(trial), { class: "primary" }),
    ),
  );
}

/**
 * The number of repetitions grows where the signals scatter.
 * @param {Api.Progress} progress
 */
function stages({ phase, repetitions, repetitions_done }) {
  const current = ["setting", "settling", "recording"].indexOf(phase);
  const recording = current === 2 ? `Record ${Math.min(repetitions_done + 1, repetitions)} of ${repetitions}` : "Record";
  const stages = ["Set", "Settle", recording].map((name, index) =>
    h("li", { class: index < current && "done", "aria-current": index === current && "step" }, index < current && "✓ ", name),
  );
  return h("ol.stages", { "aria-label": "Stages of this point" }, stages);
}

/** @param {Api.Progress} progress */
function timeLeft(progress) {
  return figures(
    figure("Left of this point", duration(progress.point_left_s)),
    figure("Left of the trial", duration(progress.time_left_s)),
  );
}

/** @param {Api.TrialView} trial */
function commandButtons(trial) {
  const { state, order } = trial;
  const last = trial.points.at(-1);
  /** @type {(text: string, act: () => unknown, look?: string) => HTMLElement} */
  const large = (text, act, look = "") => button(text, act, { class: `large ${look}` });
  if (state === "booked") {
    return buttons(large("Conditions and notes…", () => note(trial)), large("Cancel the booking…", () => abort(trial), "grave"));
  }
  return buttons(
    state === "paused" ? large("Resume", () => resume(trial), "primary") : large("Pause", () => pause(trial)),
    button(last ? `Repeat point ${last.number}` : "Repeat", () => last && repeat(trial, last.number), { class: "large", disabled: !last }),
    button("Skip this point…", () => order && skip(trial, order.number), { class: "large", disabled: !order }),
    large("Conditions and notes…", () => note(trial)),
    large("Abort…", () => abort(trial), "grave apart"),
  );
}

/**
 * @param {Api.TrialView} trial
 * @param {Api.Order} order
 */
function rowOf(trial, order) {
  const point = trial.points.find((each) => each.number === order.number);
  return {
    order,
    state: stateOf(trial, order),
    flags: point?.flags ?? [],
    skipped: trial.skipped.find((remark) => remark.number === order.number),
    stw_knots: point?.["stw_knots"],
    engine_power_kw: point?.["engine_power_kw"],
    fuel_kg_h: point?.["fuel_kg_h"],
  };
}

/** @param {Api.TrialView} trial */
function pointsTable(trial) {
  const rows = trial.plan.map((order) => rowOf(trial, order));
  return table(
    "Points",
    rows,
    [
      numberColumn("Point", (row) => number(row.order.number)),
      textColumn("Order", (row) => setting(row.order)),
      textColumn("State", pointState),
      ...keysOf(OUTPUTS).map((name) => columnOf(name, rows)),
      trial.state !== "booked" && numberColumn("Command", (row) => pointCommand(trial, row)),
    ],
    (row) => ({ class: row.state === "ordered" && "current" }),
  );
}

/** @param {Row} row */
function pointState({ state, flags, skipped }) {
  if (state === "skipped") return verdict("caution", `Skipped: ${skipped?.reason}`);
  if (state !== "accepted") return state === "ordered" ? h("strong", "▶ Ordered") : capital(state);
  return flags.length ? verdict("caution", `Accepted, but ${flags.join("; ")}`) : verdict("good", "Accepted");
}

/**
 * @param {Api.TrialView} trial
 * @param {Row} row
 */
function pointCommand(trial, { state, order: { number } }) {
  const text = { "to come": "Skip", ordered: "Start again", accepted: "Sail again", skipped: "Sail again" }[state];
  const act = state === "to come" ? skip : repeat;
  return button(text, () => act(trial, number), { class: "small", "aria-label": `${text}: point ${number}` });
}

/** @param {Api.TrialView} trial */
function remarks({ conditions, voided }) {
  const pairs = [
    ...conditionFacts(conditions),
    ["Notes", conditions.notes],
    ...voided.slice(-VOIDS_SHOWN).map((each) => [`Point ${each.number} repeated at ${clock(each.time)}`, each.reason]),
  ];
  return pairs.some(([, text]) => text) && card("Conditions and remarks", facts(pairs));
}
