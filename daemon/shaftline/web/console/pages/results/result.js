// One trial's result: what the ship does, how sure that is, and whether the trial was valid.

import { address } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, duration, moment, seconds, setting } from "../../core/format.js";
import { keysOf } from "../../core/objects.js";
import { characteristicChart } from "../../figures/characteristic.js";
import { buttons, card, columns, facts } from "../../parts/layout.js";
import { notice, verdict, warnings } from "../../parts/messages.js";
import { figures, intervalFigureOf } from "../../parts/readouts.js";
import { conditionFacts } from "../trial/conditions.js";
import { budgetCards } from "./budget.js";
import { calmWaterHeadline, weatherCards } from "./calm-water.js";
import { equationsCard, pointsTable } from "./tables.js";

const TONES = /** @type {const} */ ({ valid: "good", "valid with reservations": "caution", "not valid": "bad" });
const DOWNLOADS = { pdf: "Report, PDF", html: "Report, HTML", csv: "CSV", json: "JSON" };
const HEADLINE = ["stw_knots", "engine_power_kw", "fuel_kg_h", "sfoc_g_kwh", "torque_knm"];

/** @param {Api.TrialSummary} trial */
export const standing = ({ validity }) =>
  validity ? verdict(TONES[validity.verdict], capital(validity.verdict)) : "No result";

/**
 * @param {Api.TrialView | Api.AnalysedTrial} trial
 * @param {Api.CharacteristicDisplay} display
 */
export function result(trial, display) {
  if (!("budget" in trial)) return [card(null, heading(trial)), card("Conditions", particulars(trial))];
  const { points, surfaces, refusal } = trial;
  const { calm_water: calm, chart_conditions: conditions } = display;
  const drawing = characteristicChart(display, calm ? calmPoints(trial) : points, calm && display.curves ? "Point, corrected" : "Measured point");
  return [
    card(
      null,
      heading(trial),
      refusal && notice("bad", refusal),
      warnings(trial.warnings),
      calm ? calmWaterHeadline(calm, conditions) : headline(points, display.points),
    ),
    drawing && card(`Characteristic, ${conditions.toLowerCase()}`, drawing),
    calm && weatherCards(calm, trial.calm_water?.log_check?.is_out ?? false),
    calm && card("Points in calm water, with 95 % intervals", pointsTable(points, withLevers(calm.points, display.points))),
    points.length > 0 && card("Points as sailed, with 95 % intervals", pointsTable(points, display.points)),
    columns(budgetCards(trial.budget, display.budgets), card("Conditions", particulars(trial))),
    drawing && equationsCard(surfaces, display.equations, "Equations, as sailed"),
  ];
}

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
    const href = address("trials/{id}/report.{format}", { id: trial.id, format });
    return h("a.button", { href, download: true, class: format === "pdf" && "primary" }, DOWNLOADS[format]);
  });
  return h(
    "div.spread",
    h(
      "div",
      h("h1", `${trial.simulated ? "Simulated trial" : "Trial"} of ${moment(trial.started_at ?? trial.booked_for)}`),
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
    ["Software", trial.software],
    ["Trial", trial.id],
  ]);
}
