// Speed loss, the log's drift that could pass for it, and the engines' SFOC.

import { chart } from "../../chart/chart.js";
import { band, dots, level, line, upright } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, day, moment } from "../../core/format.js";
import { hasSeveralShafts } from "../../core/ship.js";
import { card, columns, facts } from "../../parts/layout.js";
import { notes, notice } from "../../parts/messages.js";
import { figures, intervalFigure } from "../../parts/readouts.js";
import { load, slot } from "../../parts/slots.js";
import { intervalCell, numberColumn, table, textColumn } from "../../parts/tables.js";
import { cleaningForm } from "./cleaning.js";

export const trendView = () => load(() => get("trend", { whole_hours: true }), render, slot(), "The whole record is being analysed. Years of it can take a minute, the first time in each hour.");

/** @type {(label: string, change: Api.PercentChange | Api.CostedChange | null) => HTMLElement} */
const changeFigures = (label, change) =>
  figures(
    intervalFigure(label, change?.text, "%"),
    change && "cost_text" in change && change.cost_text && intervalFigure("It costs", change.cost_text, "t a day"),
  );

/** @param {Api.Trend} trend */
function render({ hull, cleaning, engines, marks, blocks, end }) {
  /** @param {...Api.TrendMark["kind"]} kinds */
  const of = (...kinds) => marks.filter((mark) => kinds.includes(mark.kind));
  const tone = hull.cause === null ? "plain" : hull.cause === "none" ? "good" : "caution";
  return [
    notice(tone, h("p.lead", hull.verdict)),
    card(
      `Speed loss, against ${hull.reference}`,
      changeFigures("Now", hull.speed_loss),
      history("Speed loss, %", hull, of("docking", "cleaning"), "speed", "usual"),
      notes([...hull.notes, `The record is counted up to ${moment(end)}`]),
    ),
    hull.speed_loss && card("What it is made of, and what each cleaning did", details(hull)),
    hull.since_cleaning && cleaningForm(cleaning),
    card("ISO 19030 indicators", indicators(Object.values(hull.indicators))),
    columns(
      engines.map((engine) =>
        card(
          `Reduced SFOC at equal load${hasSeveralShafts() ? `, ${engine.shaft} engine` : ""}`,
          changeFigures(engine.since ? `Since ${day(engine.since)}` : "Change", engine.sfoc_change),
          history("Change, %", engine, of("overhaul"), "fuel"),
          notes([engine.note]),
        ),
      ),
      card(
        "The log, against speed over ground",
        changeFigures("Drift since the reference", hull.log.drift),
        history("It reads high by, %", hull.log, of("log-calibration"), "power"),
      ),
    ),
    card("Blocks and reports, by the checks of ISO 19030", facts(Object.entries(blocks).map(([why, amount]) => [capital(why), String(amount)]))),
  ];
}

/**
 * @param {string} label
 * @param {Pick<Api.HullTrend, "days" | "lines"> & { bad_days?: Api.HullTrend["days"] }} trend
 * @param {Api.TrendMark[]} marks
 * @param {string} look
 * @param {"low" | "usual"} [size]
 */
function history(label, { days, lines, bad_days: outweighed = [] }, marks, look, size = "low") {
  // An outweighed day is drawn at the edge of the others, or one wild value would flatten the chart.
  const values = days.map(([, value]) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  return (
    days.length > 0 &&
    chart({
      title: label,
      size,
      x: { isTime: true, margin: 0.02, span: 14 * 86_400 },
      y: { label, span: 2 },
      marks: [
        level(0, { look: "faint thin" }),
        dots(days, { label: "A day's mean", look: "faint", radius: 2 }),
        outweighed.length > 0 &&
          dots(outweighed.map(([time, value]) => [time, Math.min(Math.max(value, least), most)]), { label: "Outweighed, and perhaps off the scale", look: "fuel hollow", radius: 3 }),
        lines.map((places, index) => [
          band(places.map(({ time, value, u95 }) => [time, value - u95, value + u95]), { label: !index && "95 %", look }),
          line(places.map(({ time, value }) => [time, value]), { label: !index && "Trend", look: `${look} bold` }),
        ]),
        marks.map(({ time, kind }) => upright(time, { tag: capital(kind) })),
      ],
    })
  );
}

/** @param {Api.HullTrend} hull */
function details({ parts, since_cleaning, rate_per_year, effects }) {
  /** @type {{ title: string, note?: string, change: Api.PercentChange | Api.CostedChange | null }[]} */
  const rows = [
    ...(parts ? [{ title: "The hull's part", change: parts.hull }, { title: "The propeller's part", change: parts.propeller }] : []),
    { title: "Since the last cleaning", change: since_cleaning },
    { title: "Growth in a year", change: rate_per_year },
    ...[...effects].reverse(),
  ];
  return table("Parts and effects", rows, [
    textColumn("Negative is a gain", (row) => [row.title, h("small", row.note)]),
    numberColumn("Speed loss, %", ({ change }) => intervalCell(change?.text)),
    numberColumn("Tonnes a day", ({ change }) => intervalCell(change && "cost_text" in change ? change.cost_text : null)),
  ]);
}

/** @param {Api.HullIndicator[]} rows */
const indicators = (rows) =>
  table(
    "Indicators",
    rows,
    [
      textColumn("Indicator", (row) => [row.title, h("small", row.note)]),
      numberColumn("Change of speed loss, %", ({ change }) => intervalCell(change?.text)),
      numberColumn("Tonnes a day", ({ change }) => intervalCell(change?.cost_text)),
      textColumn("From", (row) => period(row.reference)),
      textColumn("To", (row) => period(row.evaluation)),
    ],
  );

/** @param {number[] | null} ends */
const period = (ends) => ends && [h("span.whole", day(ends[0])), " to ", h("span.whole", day(ends[1]))];
