// The rpm and pitch that give each speed on least fuel, and what the present setting costs.

import { dots, line, shipMark } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { axisLabel, number, sentence, setting, valueOf, withUnit } from "../../core/format.js";
import { presentSetting } from "../../core/frames.js";
import { ship } from "../../core/ship.js";
import { now } from "../../core/state.js";
import { contourChart } from "../../figures/characteristic.js";
import { button, fields, numberField, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { aside, card, empty, link } from "../../parts/layout.js";
import { notes } from "../../parts/messages.js";
import { figure, figureOf, figures, intervalFigureOf } from "../../parts/readouts.js";
import { liveSlot } from "../../parts/slots.js";
import { columnOf, intervalCell, numberColumn, table, textColumn } from "../../parts/tables.js";
import { furtherSettingsCard } from "./further-settings.js";
import { generatorField, generatorFigure } from "./generator.js";

/** @import { Value } from "../../core/format.js" */
/** @import { Visit } from "../../core/router.js" */
/** @import { Column } from "../../parts/tables.js" */

const FIGURES = /** @type {const} */ (["engine_rpm", "pitch_pct", "stw_knots", "fuel_kg_h", "engine_power_kw"]);
const TABULATED = /** @type {const} */ (["stw_knots", "engine_rpm", "pitch_pct", "fuel_kg_h", "fuel_kg_nm", "engine_power_kw"]);

/** @param {Visit} visit */
export function bestSettingView({ signal }) {
  if (!ship.controllable_pitch) {
    const text = "With a fixed pitch there is one rpm for each speed. The regime finds it for today's conditions.";
    return empty("The pitch is fixed", text, link("advice/regime", "Go to the regime"));
  }
  if (!now.advice?.source && !ship.has_model) {
    return empty("This needs a trial", now.advice?.reason ?? "", link("trial", "Prepare a trial"));
  }
  return [
    h("div.screen-only", liveSlot(signal, ({ advice }) => advice && saving(advice))),
    queryForm({
      content: fields(
        numberField("speed_knots", "Wanted speed, kn", { min: 0.1 }),
        numberField("engine_rpm", "Fixed rpm, for a shaft generator", { min: 1 }),
        generatorField(),
        submit("Find the setting"),
      ),
      ask(values) {
        const [plant, speed_knots] = [values.numbers("engine_rpm", "generator_power_kw"), values.number("speed_knots")];
        return Promise.all([get("advice/curve", plant), speed_knots ? get("advice/setting", { speed_knots, ...plant }) : null]);
      },
      render: ([curve, best]) => [
        best && bestCard(best),
        h("div.stack.screen-only", curveCard(curve, best), furtherSettingsCard(best ?? curve)),
        leverTable(curve),
      ],
    }),
  ];
}

/** @param {Api.LiveAdvice} advice */
function saving({ saving, reason, present, best, source }) {
  if (!(saving && present && best)) return card("The present setting", h("p.lead", sentence(reason ?? "No saving is known")));
  return card(
    null,
    h("h2.headline", `For the same speed, set ${setting({ ...best, pitch_pct: Math.round(best.pitch_pct) })}`),
    figures(
      figure("It saves", number(saving.kg_h, 1), "kg/h", `${saving.text["kg_h"]} (95 %)`),
      figure("In a day", number(saving.t_day, 2), "t", `${saving.text["t_day"]} (95 %)`),
      figure("Of the fuel", number(saving.pct, 1), "%"),
    ),
    aside(`Now: ${setting(present)}, ${withUnit("stw_knots", present.stw_knots)}, ${withUnit("fuel_kg_h", present.fuel_kg_h)}. From ${source}.`),
  );
}

/** @param {Api.BestSetting} best */
function bestCard(best) {
  const shown = FIGURES.filter((name) => best[name] != null);
  return card(
    `For ${withUnit("stw_knots", best.stw_knots)}`,
    figures(
      shown.map((name) => (name in best.text ? intervalFigureOf(name, best.text[name]) : figureOf(name, best[name]))),
      best.load_pct != null && figure("Load, of the limit", number(best.load_pct), "%"),
      generatorFigure(best.generator),
    ),
    notes([best.bound_by.length > 0 && `It is bound by the ${best.bound_by.join(" and the ")}`, ...best.notes]),
  );
}

/**
 * @param {Api.ChartedCurve} advised
 * @param {Api.BestSetting | null} best
 */
function curveCard(advised, best) {
  const { chart, curve, source, generator } = advised;
  /** @param {{ engine_rpm: Value, pitch_pct: Value }} row */
  const place = (row) => [row.engine_rpm, row.pitch_pct];
  return (
    chart &&
    card(
      `The best combinator curve, from ${source}`,
      !best && generator && figures(generatorFigure(generator)),
      contourChart(chart, [
        line(curve.map(place), { label: "Least fuel", look: "best bold" }),
        dots((best ?? advised).further_settings.map(place), { label: "Worth sailing", look: "ink hollow", radius: 6 }),
        best && dots([place(best)], { label: "For the wanted speed", look: "best hollow bold", radius: 9 }),
        shipMark(place(presentSetting(now.live)), "The ship, when asked"),
      ]),
    )
  );
}

/** @param {Api.ChartedCurve} advised */
function leverTable({ curve, source, notes: remarks }) {
  /** @type {(name: (typeof TABULATED)[number]) => Column<Api.AdvisedSetting> | false} */
  const column = (name) =>
    columnOf(name, curve) && numberColumn(axisLabel(name), (row) => intervalCell(row.text[name] ?? valueOf(name, row[name])));
  return card(
    null,
    h("div.spread", h("h2", `Lever table of ${ship.ship}`), button("Print", () => print())),
    table("Lever table", curve, [
      ...TABULATED.map(column),
      numberColumn("Load, % of limit", (row) => number(row.load_pct)),
      textColumn("Bound by", (row) => row.bound_by.join(", ")),
    ]),
    notes([`From ${source}`, "Intervals are 95 %", ...remarks]),
  );
}
