// The days from one ship's noon to the next.

import { chart } from "../../chart/chart.js";
import { line } from "../../chart/marks.js";
import { address, get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { axisLabel, isNumber, number, position, valueOf } from "../../core/format.js";
import { keysOf } from "../../core/objects.js";
import { OUTPUTS } from "../../figures/characteristic.js";
import { buttons, card } from "../../parts/layout.js";
import { warnings } from "../../parts/messages.js";
import { figure, figures, intervalFigure } from "../../parts/readouts.js";
import { load } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";
import { alarmTable } from "../alarms.js";
import { CONSUMERS } from "./carbon.js";

/** @import { Visit } from "../../core/router.js" */
/** @import { Column } from "../../parts/tables.js" */

const BLOCK_S = 600;

/** @param {Visit} visit */
export function dailyView({ query }) {
  const ask = () => Promise.all([get("daily/{day}", { day: query.get("day") ?? "latest" }), get("daily")]);
  return load(ask, ([report, all]) => [
    dayCard(report),
    report.alarms.length > 0 && card("Its alarms", alarmTable(report.alarms)),
    card("The last days", list(all, report)),
  ]);
}

/** @param {Api.DetailedDailyReport} report */
function dayCard(report) {
  const { day, local_start, local_end, complete, fuel } = report;
  /** @param {"html" | "csv"} format */
  const download = (format) =>
    h("a.button", { href: address("daily/{day}/report.{format}", { day, format }), download: true }, format.toUpperCase());
  /** @param {string} time */
  const local = (time) => `${time.slice(0, 10)} ${time.slice(11, 16)} (UTC${time.slice(16).replace("-", "−")})`;
  const grades = fuel.map((each) => `${each.grade} ${number(each.fuel_t, 2)} t`);
  return card(
    null,
    h(
      "div.spread",
      h("div", h("h2.headline", `${day}${complete ? "" : ", so far"}`), h("p", `${local(local_start)} to ${local(local_end)}`)),
      buttons(download("html"), download("csv")),
    ),
    figures(
      figure("Distance", number(report.distance_nm, 1), "nm", position(report) && `To ${position(report)}`),
      figure("Running", number(report.running_h, 1), "h"),
      figure("Energy", number(report.energy_kwh), "kWh"),
      figure("Fuel", number(report.fuel_t, 2), "t", grades),
      CONSUMERS.map(([name, title]) => {
        const tonnes = name !== "main" && report[`${name}_fuel_t`];
        return typeof tonnes === "number" && figure(title, number(tonnes, 2), "t");
      }),
      report.saved && intervalFigure("Saved by advice", report.saved.text, "t", `Measured, over ${number(report.saved.hours, 1)} h`),
      figure("CO₂", number(report.co2_t, 2), "t"),
      figure("Recorded", number(report.coverage_pct, 1), "%"),
    ),
    warnings(report.notes),
    h("div.columns.narrow", keysOf(OUTPUTS).map((name) => course(name, report))),
  );
}

/**
 * @param {keyof typeof OUTPUTS} name
 * @param {Api.DetailedDailyReport} report
 */
function course(name, { blocks, start, end }) {
  const points = blocks.time.flatMap((time, index) => {
    const steps = [time, time + BLOCK_S].map((edge) => [(edge - start) / 3600, blocks[name][index]]);
    return time - blocks.time[index - 1] > BLOCK_S ? [[null], ...steps] : steps;
  });
  return chart({
    title: `${axisLabel(name)} through the day`,
    size: "low",
    x: { label: "Hours since noon", min: 0, max: (end - start) / 3600 },
    y: { label: axisLabel(name), min: Math.min(0, ...blocks[name].filter(isNumber)), margin: 0.1 },
    marks: [line(points, { look: OUTPUTS[name].colour })],
  });
}

/**
 * @param {Api.DailyReport[]} reports
 * @param {Api.DailyReport} chosen
 */
function list(reports, chosen) {
  /** @type {(title: string, name: "distance_nm" | "running_h" | "fuel_t" | "co2_t" | "coverage_pct", decimals: number) => Column<Api.DailyReport>} */
  const total = (title, name, decimals) => numberColumn(title, (report) => number(report[name], decimals));
  /** @type {(name: string) => Column<Api.DailyReport>} */
  const mean = (name) => numberColumn(axisLabel(name), (report) => valueOf(name, report.means[name]));
  return table(
    "Daily reports",
    reports,
    [
      textColumn("Day", ({ day, complete }) => h("a.whole", { href: `#/service/daily?day=${day}` }, day, !complete && ", so far")),
      total("Distance, nm", "distance_nm", 1),
      total("Running, h", "running_h", 1),
      total("Fuel, t", "fuel_t", 2),
      total("CO₂, t", "co2_t", 2),
      mean("stw_knots"),
      mean("sfoc_g_kwh"),
      numberColumn("Alarms", (report) => String(report.alarms.length)),
      total("Recorded, %", "coverage_pct", 1),
    ],
    (report) => ({ class: report.day === chosen.day && "current" }),
  );
}
