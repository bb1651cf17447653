// The propeller's working point, on its open-water curves and on the T–n, Q–n and N–n characteristics.

import { chart } from "../../chart/chart.js";
import { barredZones, dots, line, shipMark, upright, zip } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { axisLabel, capital, number, quantity, splitInterval } from "../../core/format.js";
import { hasSeveralShafts } from "../../core/ship.js";
import { aside, card } from "../../parts/layout.js";
import { warnings } from "../../parts/messages.js";
import { caveats, needsModel } from "../../parts/model.js";
import { figure, figures } from "../../parts/readouts.js";
import { polledSlot } from "../../parts/slots.js";

const FIGURES = ["thrust_kn", "propeller_efficiency", "advance_ratio", "wake_fraction", "kt", "kq"];
const CHARTED = /** @type {const} */ (["thrust_kn", "torque_knm", "shaft_power_kw"]);
const LEAST_PITCH_PCT = 20;

export const propellerView = needsModel(({ signal }) => polledSlot(signal, 5, ask, render));

/** The curves are drawn for the pitch that is set. */
async function ask() {
  const live = await get("model/propeller");
  const pitch = Object.values(live.shafts)[0]?.pitch_pct ?? 0;
  const pitch_pct = pitch >= LEAST_PITCH_PCT ? Math.round(pitch) : null;
  return { live, pitch_pct, model: await get("model", { pitch_pct }) };
}

/** @param {Awaited<ReturnType<typeof ask>>} answers */
function render({ live, pitch_pct, model }) {
  const [first] = Object.values(live.shafts);
  const atPitch = pitch_pct ? `, at ${pitch_pct} % pitch` : "";
  const { propeller, resistance } = model.particulars;
  return [
    Object.entries(live.shafts).map(([name, point]) => workingPoint(name, point, live.accuracy)),
    card(
      `Characteristics in calm water${atPitch}`,
      h("div.columns.narrow", CHARTED.map((name) => characteristic(name, model, first))),
      caveats({ ...model, warnings: model.warnings.filter((text) => !text.includes("SFOC")) }),
    ),
    card(
      `Open water${atPitch}`,
      openWater(model.open_water, first?.figures ?? {}),
      aside(`Propeller: ${propeller}. Resistance: ${resistance}.`),
    ),
  ];
}

/**
 * @param {string} shaft
 * @param {Api.PropellerPoint} point
 * @param {Api.ModelAccuracy} accuracy
 */
function workingPoint(shaft, point, accuracy) {
  /** @param {string} name */
  const one = (name) => {
    const [{ label, unit }, { value, margin }] = [quantity(name), splitInterval(point.text[name])];
    if (!(name in point.figures)) return figure(label, value, unit, `Missing: ${point.missing[name]}`);
    return figure(label, value, unit, h("b", capital(point.figures[name].source)), margin && `± ${margin} from the torque`);
  };
  return card(
    hasSeveralShafts() ? `The ${shaft} propeller now` : "The propeller now",
    figures(FIGURES.map(one)),
    warnings(point.warnings),
    aside(accuracy.statement),
  );
}

/**
 * @param {(typeof CHARTED)[number]} name
 * @param {Api.ModelCurves} model
 * @param {Api.PropellerPoint | undefined} point
 */
function characteristic(name, { characteristics: curves }, point) {
  /** @param {Api.ShaftCurve} values */
  const along = (values) => zip(curves.shaft_rpm, values[name]);
  /**
   * @param {Api.ConstantAdvanceCurve} each
   * @param {number} index
   */
  const constantJ = (each, index) =>
    line(along(each), { label: index === 0 && "Equal J", look: "faint thin", tag: number(each.advance_ratio, 1), tagAt: 0.8, fits: false });
  return chart({
    title: `${quantity(name).label} against shaft speed`,
    x: { label: axisLabel("shaft_rpm") },
    y: { label: axisLabel(name), min: 0 },
    marks: [
      barredZones(curves.barred_shaft_rpm),
      curves.constant_j.filter((_, index) => index % 2 === 0).map(constantJ),
      line(along(curves.engine_limit), { label: "Engine's limit", look: "limit dashed" }),
      line(along(curves.hull), { label: "Free running", look: "power bold" }),
      shipMark([Math.abs(point?.shaft_rpm ?? NaN), name === "thrust_kn" ? point?.figures[name]?.value : point?.[name]], "Now"),
    ],
  });
}

/**
 * @param {Api.OpenWaterCurves} curves
 * @param {Api.PropellerPoint["figures"]} live
 */
function openWater({ advance_ratio, kt, kq, propeller_efficiency }, live) {
  const j = live["advance_ratio"]?.value;
  const here = [live["kt"]?.value, 10 * live["kq"]?.value, live["propeller_efficiency"]?.value];
  return chart({
    title: "Open-water curves",
    x: { label: axisLabel("advance_ratio"), min: 0 },
    y: { min: 0 },
    marks: [
      line(zip(advance_ratio, kt), { label: "KT", look: "speed" }),
      line(zip(advance_ratio, kq.map((value) => 10 * value)), { label: "10 KQ", look: "power dashed" }),
      line(zip(advance_ratio, propeller_efficiency), { label: "Efficiency", look: "fuel dash-dot" }),
      j != null && [upright(j), dots(here.map((value) => [j, value]), { label: "Now", look: "ink" })],
    ],
  });
}
