// The characteristic: lines of equal speed, power and fuel over rpm and pitch. The daemon computes every line.

import { chart } from "../chart/chart.js";
import { areas, band, barredZones, dots, line, upright, zip } from "../chart/marks.js";
import { h } from "../core/dom.js";
import { axisLabel, quantity } from "../core/format.js";
import { keysOf } from "../core/objects.js";

/** @import { Marks } from "../chart/marks.js" */
/** @import { Value } from "../core/format.js" */
/** @typedef {Record<string, Value>} Means A point's means, by quantity. */

/** Each quantity is tagged at its own place along its lines, so that the tags keep clear of each other. */
export const OUTPUTS = {
  stw_knots: { colour: "speed", dashes: "", tagAt: 0.78 },
  engine_power_kw: { colour: "power", dashes: "dashed", tagAt: 0.15 },
  fuel_kg_h: { colour: "fuel", dashes: "dash-dot", tagAt: 0.42 },
};

/**
 * @param {Api.ContourChart} lines
 * @param {Marks} marks Drawn on top.
 */
export function contourChart(lines, marks) {
  const { outline, load_limit_rpm, speed_limit_rpm } = lines;
  /** @param {Value[]} rpms */
  const along = (rpms) => zip(rpms, lines.pitch_pct);
  const contours = Object.entries(OUTPUTS).map(([name, { colour, dashes, tagAt }]) =>
    lines.contours[name]?.map(({ level, engine_rpm }, index) =>
      line(along(engine_rpm), { look: `${colour} ${dashes}`, tag: String(level), tagAt, label: index === 0 && axisLabel(name) }),
    ),
  );
  const region = outline.engine_rpm.map((rpm, index) => [rpm, outline.pitch_pct[index]]);
  const reachesSpeedLimit = speed_limit_rpm != null && Math.max(...outline.engine_rpm) > speed_limit_rpm;
  return chart({
    title: "Lines of equal speed, power and fuel over engine speed and pitch",
    size: "tall",
    x: { label: axisLabel("engine_rpm") },
    y: { label: axisLabel("pitch_pct"), margin: 0.08 },
    marks: [
      areas([region], { label: "Valid region", look: "region" }),
      barredZones(lines.barred_rpm),
      contours,
      load_limit_rpm.some(Boolean) && line(along(load_limit_rpm), { label: "Load limit", look: "limit bold" }),
      reachesSpeedLimit && upright(speed_limit_rpm, { label: "Speed limit", look: "limit dashed" }),
      marks,
    ],
  });
}

/**
 * With the points behind it. With a fixed pitch it is a curve for each quantity.
 * @param {{ chart: Api.ContourChart | null, curves: Api.PropellerCurves | null }} display
 * @param {Means[]} points
 */
export function characteristicChart({ chart: lines, curves }, points, pointLabel = "Measured point") {
  /** @param {string} name */
  const pointsOf = (name) =>
    dots(points.map((point) => [point["engine_rpm"], point[name]]), { label: pointLabel, look: "ink", radius: 4.5 });
  if (!curves) return lines && contourChart(lines, pointsOf("pitch_pct"));
  const names = keysOf(OUTPUTS).filter((name) => name in curves.values);
  return h("div.columns.narrow", names.map((name) => propellerCurve(name, curves, pointsOf(name))));
}

/**
 * @param {keyof typeof OUTPUTS} name
 * @param {Api.PropellerCurves} curves
 * @param {Marks} points
 */
function propellerCurve(name, { engine_rpm, values, u95 }, points) {
  const look = OUTPUTS[name].colour;
  const limits = values[name].map((value, at) => [engine_rpm[at], value - u95[name][at], value + u95[name][at]]);
  return chart({
    title: `${quantity(name).label} against engine speed`,
    x: { label: axisLabel("engine_rpm") },
    y: { label: axisLabel(name) },
    marks: [band(limits, { label: "95 %", look }), line(zip(engine_rpm, values[name]), { label: "Fitted", look }), points],
  });
}
