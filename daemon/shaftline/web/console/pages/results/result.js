// One trial's result: what the ship does, how sure that is, and whether the trial was valid.

import { address } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, duration, moment, seconds, setting } from "../../core/format.js";
import { keysOf } from "../../core/objects.js";
import { characteristicChart } from "../../figures/characteristic.js";
import { aside, buttons, card, columns, facts, foldedCard } from "../../parts/layout.js";
import { notice, verdict, warnings } from "../../parts/messages.js";
import { figures, intervalFigureOf } from "../../parts/readouts.js";
import { conditionFacts } from "../trial/conditions.js";
import { budgetCards } from "./budget.js";
import { calmWaterHeadline, weatherCards } from "./calm-water.js";
import { equationsCard, pointsTable } from "./tables.js";

/** @import { Child } from "../../core/dom.js" */

const TONES = /** @type {const} */ ({ valid: "good", "valid with reservations": "caution", "not valid": "bad" });
const DOWNLOADS = { pdf: "Report, PDF", html: "Report, HTML", csv: "CSV", json: "JSON" };
const HEADLINE = ["stw_knots", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh", "torque_knm"];

/** @param {Api.TrialSummary} trial */
export const standing = ({ validity }) =>
  validity ? verdict(TONES[validity.verdict], capital(validity.verdict)) : "No result";

/**
 * @param {Api.TrialView | Api.AnalysedTrial} trial
 * @param {Api.CharacteristicDisplay} display
 * @param {Child} actions
 */
export function result(trial, display, actions) {
  if (!("budget" in trial)) return [card(null, heading(trial)), card("Conditions", particulars(trial))];
  const { calm_water: calm, chart_conditions: conditions } = display;
  const isFitted = Object.keys(trial.surfaces).length > 0;
  return [
    card(
      null,
      heading(trial),
      actions,
      trial.refusal && notice("bad", trial.refusal),
      warnings(trial.warnings),
      calm ? calmWaterHeadline(calm, conditions) : headline(trial.points, display.points),
    ),
    calm ? inCalmWater(trial, display, calm) : trial.points.length > 0 && card("As sailed", asSailed(trial, display, display)),
    columns(budgetCards(trial.budget, display.budgets), card("Conditions", particulars(trial))),
    isFitted && equationsCard(trial.surfaces, display.equations, "Equations, as sailed"),
  ];
}

/**
 * @param {Api.AnalysedTrial} trial
 * @param {Api.CharacteristicDisplay} display
 * @param {Api.CalmWaterDisplay} calm
 */
function inCalmWater(trial, display, calm) {
  const pointLabel = display.curves ? "Point, corrected" : "Measured point";
  const sailed = { chart: display.as_sailed_chart, curves: display.as_sailed_curves };
  return [
    card(`Characteristic, ${display.chart_conditions.toLowerCase()}`, characteristicChart(display, calmPoints(trial), pointLabel)),
    weatherCards(calm, trial.calm_water?.log_check?.is_out ?? false),
    card("Points in calm water, with 95 % intervals", pointsTable(trial.points, withLevers(calm.points, display.points))),
    foldedCard("As sailed: the characteristic, and the points with their torque and SFOC", asSailed(trial, display, sailed)),
  ];
}

/**
 * @param {Api.AnalysedTrial} trial
 * @param {Api.CharacteristicDisplay} display
 * @param {Pick<Api.CharacteristicDisplay, "chart" | "curves">} lines
 */
const asSailed = ({ points }, display, lines) => [
  characteristicChart(lines, points),
  pointsTable(points, display.points),
  aside("Intervals are 95 %."),
];

/**
 * Each point's calm-water means, at the setting that was sailed.
 * @param {Api.AnalysedTrial} trial
 */
const calmPoints = ({ points, calm_water }) =>
  (calm_water?.points ?? []).map(({ number, legs, ...means }) => {
    const sailed = points.find((point) => point.number === number);
    return { ...means, engine_rpm: sailed?.["engine_rpm"], pitch_pct: sailed?.["pitch_pct"] };
  });

/** @type {(calm: Record<string, string>[], sailed: Record<string, string>[]) => Record<string, string>[]} */
const withLevers = (calm, sailed) =>
  calm.map((text, index) => {
    const { engine_rpm, pitch_pct } = sailed[index];
    return { engine_rpm, ...(pitch_pct && { pitch_pct }), ...text };
  });

/** @param {Api.TrialSummary} trial */
function heading(trial) {
  const downloads = keysOf(DOWNLOADS).map((format) => {
    const href = address("trials/{id}/report.{format}", { id: trial.id, format, revision: trial.revision });
    return h("a.button", { href, download: true, class: format === "pdf" && "primary" }, DOWNLOADS[format]);
  });
  return h(
    "div.spread",
    h(
      "div",
      h("h1", `${trial.simulated ? "Simulated trial" : "Trial"} of `, h("span.whole", moment(trial.started_at ?? trial.booked_for))),
      h("p.lead", standing(trial), ` · ${trial.accepted} of ${trial.planned} points`),
    ),
    trial.validity && buttons(downloads),
  );
}

/**
 * @param {Api.MeasuredPoint[]} points
 * @param {Record<string, string>[]} texts
 */
function headline(points, texts) {
  const hardest = points.toSorted((a, b) => a["engine_power_kw"] - b["engine_power_kw"]).at(-1);
  if (!hardest) return null;
  const text = texts[points.indexOf(hardest)];
  const levers = setting({ engine_rpm: hardest["engine_rpm"], pitch_pct: hardest["pitch_pct"] });
  return [
    h("h2", `As sailed, at the highest power: point ${hardest.number}, ${levers}`),
    figures(HEADLINE.filter((name) => name in text).map((name) => intervalFigureOf(name, text[name]))),
  ];
}

/** @param {Api.TrialView | Api.AnalysedTrial} trial */
function particulars(trial) {
  const calibrations = Object.entries(trial.calibrations).map(([shaft, name]) => `${shaft}: ${name}`);
  return facts([
    ["Duration", trial.started_at && trial.ended_at && duration(seconds(trial.ended_at) - seconds(trial.started_at))],
    ["Ended because", trial.end_reason],
    ...conditionFacts(trial.conditions),
    ["Notes", trial.conditions.notes],
    ["Not checked", trial.checks_left_out.join(" ")],
    ["Torque zero", calibrations.join("; ")],
    ["Reduction", "reduction" in trial && trial.reduction],
    ["Revision", trial.revision > 1 && `${trial.revision}: ${trial.revision_note}`],
    ["Before that", trial.revision > 1 && h("a", { href: `#/results/${trial.id}?revision=${trial.revision - 1}` }, `Revision ${trial.revision - 1}`)],
    ["Software", trial.software],
    ["Trial", trial.id],
  ]);
}
