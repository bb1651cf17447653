// The watch's three questions: how hard the engine works, whether the fuel is as expected, and what can be saved.

import { h } from "../core/dom.js";
import { MISSING, number, sentence, setting, valueOf, withUnit } from "../core/format.js";
import { hasSeveralShafts, ship } from "../core/ship.js";
import { verdict } from "../parts/messages.js";
import { figure, intervalFigure } from "../parts/readouts.js";

/** @import { Child } from "../core/dom.js" */

const TONES = /** @type {const} */ ({ "as expected": "good", high: "caution", low: "plain" });

/** @param {Api.LiveAdvice | null} advice */
export const answers = (advice) =>
  h("div.answers", load(advice), fuel(advice), ship.controllable_pitch && saving(advice));

/** @type {(key: string, ...content: Child[]) => HTMLElement} */
const answer = (key, ...content) => h("section.card.answer", { "data-key": key }, h("dl", content));

/** @param {Api.LiveAdvice | null} advice */
function load(advice) {
  const engines = Object.entries(advice?.working_points ?? {}).flatMap(([name, point]) =>
    point?.load_pct == null ? [] : [{ ...point, name, load_pct: point.load_pct }],
  );
  const [hardest] = engines.toSorted((a, b) => b.load_pct - a.load_pct);
  if (!hardest) return answer("load", figure("Engine load, of its limit", MISSING, "", "No engine is known to be running"));
  const { load_pct, barred, overspeed } = hardest;
  const fault = (load_pct > 100 && "Overloaded") || (overspeed && "Overspeed") || (barred && "In a barred range");
  return answer(
    "load",
    figure(
      "Engine load, of its limit",
      number(load_pct),
      "%",
      fault ? verdict("bad", fault) : verdict("good", "Within the limit"),
      engines.map(
        (each) =>
          `${hasSeveralShafts() ? `${each.name}: ` : ""}${valueOf("engine_power_kw", each.engine_power_kw)} of ` +
          `${withUnit("engine_power_kw", each.power_limit_kw)} at ${withUnit("engine_rpm", each.engine_rpm)}`,
      ),
    ),
  );
}

/** @param {Api.LiveAdvice | null} advice */
function fuel(advice) {
  const { fuel_kg_h, shaft_power_kw, stw_knots, reason } = advice?.expected ?? {};
  const [first, label] = !fuel_kg_h && shaft_power_kw ? [shaft_power_kw, "Power"] : [fuel_kg_h, "Fuel"];
  /** @type {(name: string, value: Api.ExpectedValue | null | undefined) => Child} */
  const beside = (name, value) =>
    value && `${withUnit(name, value.measured)}, against ${value.text} expected`;
  const excess = first?.excess_pct;
  return answer(
    "expected",
    figure(
      `${label}, against expected`,
      excess == null ? MISSING : `${excess >= 0.5 ? "+" : ""}${number(excess)}`,
      "%",
      first?.verdict && verdict(TONES[first.verdict], `${first.verdict === "as expected" ? "As expected" : `Unusually ${first.verdict}`} for ${withUnit("stw_knots", stw_knots)}`),
      beside("fuel_kg_h", fuel_kg_h),
      beside("shaft_power_kw", shaft_power_kw),
      reason,
    ),
  );
}

/** @param {Api.LiveAdvice | null} advice */
function saving(advice) {
  const { saving: offer, best, taken, reason } = advice ?? {};
  if (offer && best) {
    const order = h("a", { href: "#/advice" }, `Set ${setting({ ...best, pitch_pct: Math.round(best.pitch_pct) })}`);
    const below = [h("strong", order), `${offer.text["kg_h"]} kg/h (95 %), at the same speed`];
    return answer("saving", figure("Saving on offer", number(offer.kg_h, 1), "kg/h", below));
  }
  if (taken) {
    const progress = taken.measuring && (taken.text ? "Still measuring" : "Measuring: hold the course for a quarter of an hour");
    const below = [`${number(taken.promised_kg_h, 1)} kg/h was promised`, taken.reason ?? progress];
    return answer("saving", intervalFigure("Saving taken, as measured", taken.text, "kg/h", below));
  }
  return answer("saving", figure("Saving on offer", MISSING, "", reason && sentence(reason)));
}
