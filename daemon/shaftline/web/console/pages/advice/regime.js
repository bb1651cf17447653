// The rpm to order in stated or measured conditions.

import { chart } from "../../chart/chart.js";
import { barredZones, dots, line, zip } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { axisLabel, capital, duration, number, quantity, setting } from "../../core/format.js";
import { keysOf } from "../../core/objects.js";
import { checkbox, choice, fields, numberField, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { card, columns, facts } from "../../parts/layout.js";
import { caveats, needsModel } from "../../parts/model.js";
import { figure, figures, intervalFigureOf } from "../../parts/readouts.js";
import { generatorField, generatorFigure } from "./generator.js";

const GOALS = /** @type {const} */ ([
  ["", "Fuel, if a speed is given"],
  ["fuel", "Least fuel"],
  ["sfoc", "Least SFOC"],
  ["speed", "Highest safe speed"],
]);
const AIMS = { fuel: "For least fuel", sfoc: "For least SFOC", speed: "For the highest safe speed" };
const CONDITIONS = {
  draught_m: ["Draught", "m"],
  wind_m_s: ["True wind", "m/s"],
  wind_from_deg: ["Wind, off the bow", "°"],
  wave_height_m: ["Wave height", "m"],
  wave_period_s: ["Wave period", "s"],
  wave_from_deg: ["Waves, off the bow", "°"],
  depth_m: ["Water depth", "m"],
  canal_width_m: ["Canal's width", "m"],
  current_knots: ["Following current", "kn"],
  months_since_docking: ["Since docking", "months"],
};

export const regimeView = needsModel(() =>
  queryForm({
    content: [
      fields(
        choice("goal", "Goal", GOALS),
        numberField("speed_knots", "Required speed, kn"),
        numberField("distance_nm", "Or a distance, nm"),
        numberField("hours", "to sail in, hours"),
        generatorField(),
      ),
      h(
        "details",
        h("summary", "Conditions"),
        fields(Object.entries(CONDITIONS).map(([name, [label, unit]]) => numberField(name, `${label}, ${unit}`))),
      ),
      h("div.buttons", submit("Find the rpm"), checkbox("measured", "Take wind, depth and draught from the instruments")),
    ],
    ask: (values) =>
      get("regime", {
        ...values.numbers("speed_knots", "distance_nm", "hours", "generator_power_kw", ...keysOf(CONDITIONS)),
        goal: values.option("goal", GOALS),
        measured: values.checked("measured"),
      }),
    render,
  }),
);

/** @param {Api.Regime} regime */
function render(regime) {
  const resistance = Object.entries(regime.resistance_kn).map(([cause, kn]) => [capital(cause.replaceAll("_", " ")), `${number(kn, 1)} kN`]);
  return [
    card(
      null,
      h("h2.headline", `${AIMS[regime.goal]}, order ${setting(regime)}`),
      regime.bound_by && h("p.lead", `It is bound by the ${regime.bound_by}.`),
      figures(
        Object.entries(regime.text).map(([name, text]) => intervalFigureOf(name, text)),
        generatorFigure(regime.generator),
        regime.hours != null && figure("The passage", duration(3600 * regime.hours), "", regime.fuel_t && `${number(regime.fuel_t, 1)} t of fuel`),
      ),
      caveats(regime),
    ),
    card(null, columns(curve("stw_knots", regime), curve("engine_power_kw", regime))),
    columns(card("Conditions used", facts(used(regime.conditions))), card("Resistance", facts(resistance))),
  ];
}

/** @param {Api.RegimeConditions} conditions */
function used(conditions) {
  /** @param {keyof typeof CONDITIONS} name */
  const matters = (name) => (name.endsWith("_deg") ? conditions[name.startsWith("wind") ? "wind_m_s" : "wave_height_m"] : conditions[name]);
  return keysOf(CONDITIONS).filter(matters).map((name) => {
    const [label, unit] = CONDITIONS[name];
    return [label, `${Number(conditions[name]?.toFixed(2))} ${unit}`];
  });
}

/**
 * @param {"stw_knots" | "engine_power_kw"} name
 * @param {Api.Regime} regime
 */
function curve(name, regime) {
  /** @param {Exclude<keyof Api.RegimeCurves, "ruled_out_by">} key */
  const along = (key) => zip(regime.curves.engine_rpm, regime.curves[key]);
  return chart({
    title: `${quantity(name).label} against engine speed`,
    x: { label: axisLabel("engine_rpm") },
    y: { label: axisLabel(name) },
    marks: [
      barredZones(regime.barred_rpm),
      line(along(`calm_${name}`), { label: "Calm, deep water", look: "faint dashed" }),
      line(along(name), { label: "These conditions", look: name === "stw_knots" ? "speed" : "power" }),
      name === "engine_power_kw" && line(along("power_limit_kw"), { label: "Limit", look: "limit bold" }),
      dots([[regime.engine_rpm, regime[name]]], { label: "Advised", look: "best hollow bold", radius: 8 }),
    ],
  });
}
