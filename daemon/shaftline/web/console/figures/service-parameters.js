// Service parameters, whether measured or predicted: means, the working point, and distributions.

import { chart } from "../chart/chart.js";
import { boxes, dots, line, upright, zip } from "../chart/marks.js";
import { h } from "../core/dom.js";
import { axisLabel, number, percent, quantity } from "../core/format.js";
import { card, columns } from "../parts/layout.js";
import { figure, figureOf, figures } from "../parts/readouts.js";

/** @import { Value } from "../core/format.js" */
/** @typedef {Api.ServiceStatistics | Api.RoutePrediction} ServiceParameters */

const MEANS = ["stw_knots", "engine_rpm", "engine_power_kw", "sfoc_g_kwh", "thrust_kn", "propeller_efficiency"];

/** @param {number[]} edges */
const classes = (edges) => edges.slice(1).map((high, index) => [edges[index], high]);

/** @param {ServiceParameters} result */
export function serviceParameters(result) {
  const { means, histograms, joint, working_point } = result;
  const shown = MEANS.filter((name) => histograms[name]);
  return [
    card("Means", meanFigures(result)),
    columns(working_point && card("Mean working point", workingPoint(working_point)), joint && card("Where she spends her time", jointChart(joint))),
    card("Distributions", h("div.columns.narrow", shown.map((name) => histogram(name, histograms[name], means[name])))),
  ];
}

/** @param {ServiceParameters} result */
function meanFigures(result) {
  const { means, known_share, working_point, ordered_speed_share } = result;
  const estimated = "estimated" in result ? result.estimated : [];
  /** @param {Value} share */
  const partly = (share) => share != null && share < 0.99 && `Known ${percent(share)} of the time`;
  /** @param {string} name */
  const mean = (name) => figureOf(name, means[name], estimated.includes(name) && "Estimated", partly(known_share[name]));
  return figures(
    MEANS.filter((name) => name in means).map(mean),
    working_point && figure("Sea margin", number(working_point.sea_margin_pct, 1), "%", partly(working_point.known_share)),
    ordered_speed_share != null && figure("At the ordered speed", number(100 * ordered_speed_share), "%"),
  );
}

/** @param {Api.MeanWorkingPoint} point */
function workingPoint({ stw_knots, engine_power_kw, calm_power_kw, curves }) {
  /** @param {number[]} powers */
  const near = (powers) => zip(curves.stw_knots, powers).filter((_, at) => Math.abs(curves.stw_knots[at] / stw_knots - 1) < 0.2);
  return chart({
    title: "The mean working point against the calm-water curve",
    x: { label: axisLabel("stw_knots") },
    y: { label: axisLabel("engine_power_kw") },
    marks: [
      line(near(curves.calm_power_kw), { label: "Calm water", look: "power" }),
      line(near(curves.margin_power_kw), { label: "With a 15 % margin", look: "fuel dashed" }),
      dots([[stw_knots, calm_power_kw]], { label: "The same sailing in calm water", look: "power hollow", radius: 6 }),
      dots([[stw_knots, engine_power_kw]], { label: "Mean", look: "ink", radius: 6 }),
    ],
  });
}

/** @param {Api.JointDistribution} joint */
function jointChart({ engine_rpm, stw_knots, shares }) {
  const most = Math.max(...shares.flat());
  const cells = classes(engine_rpm).flatMap((x, row) => classes(stw_knots).map((y, column) => ({ x, y, share: shares[row][column] })));
  const shaded = cells
    .filter((cell) => cell.share > 0)
    .map(({ x, y, share }) => ({ x, y, strength: 0.08 + (0.92 * share) / most, title: percent(share, 1) }));
  return chart({
    title: "Share of time by engine speed and ship's speed",
    x: { label: axisLabel("engine_rpm") },
    y: { label: axisLabel("stw_knots") },
    marks: [boxes(shaded, { label: `Solid is ${percent(most, 1)} of the time`, look: "speed" })],
  });
}

/**
 * @param {string} name
 * @param {Api.Histogram} histogram
 * @param {Value} mean
 */
function histogram(name, { edges, shares }, mean) {
  const bars = classes(edges).map((x, index) => ({ x, y: [0, 100 * shares[index]], strength: 0.7, title: percent(shares[index], 1) }));
  return chart({
    title: `Distribution of ${quantity(name).label}`,
    size: "low",
    x: { label: axisLabel(name) },
    y: { label: "% of the time", min: 0, margin: 0.15 },
    marks: [boxes(bars, { look: "speed" }), mean != null && upright(mean, { tag: "Mean" })],
  });
}
