// The map of a trial's plan, with the ship on it.

import { chart } from "../chart/chart.js";
import { barredZones, dots, line, shipMark } from "../chart/marks.js";
import { domain } from "../chart/scale.js";
import { axisLabel } from "../core/format.js";
import { ship } from "../core/ship.js";

/** @import { Mark, Style } from "../chart/marks.js" */
/** @import { Setting, Value } from "../core/format.js" */
/** @typedef {Setting & { number: number }} PlannedPoint */
/** @typedef {(typeof STATES)[number]} PointState */

/** The centre is sailed several times. Its dot shows the first of these that any of its runs is in. */
const STATES = /** @type {const} */ (["ordered", "to come", "accepted", "skipped"]);

/**
 * With a fixed pitch, the vertical axis is the point's number.
 * @param {PlannedPoint[]} plan
 * @param {{ engine_rpm?: Value, pitch_pct?: Value } | undefined} present
 * @param {(point: PlannedPoint) => PointState} [stateOf]
 */
export function planMap(plan, present, stateOf = () => "to come") {
  const hasPitch = plan[0].pitch_pct != null;
  /** @param {PlannedPoint} point */
  const place = (point) => [point.engine_rpm, point.pitch_pct ?? point.number];
  const ordered = plan.find((point) => stateOf(point) === "ordered");
  const here = [present?.engine_rpm, hasPitch ? present?.pitch_pct : (ordered ?? plan[0]).number];
  const [across, up] = [0, 1].map((axis) =>
    domain(plan.map((point) => place(point)[axis]), { margin: 0.16, span: axis ? 2 : plan[0].engine_rpm / 10 }),
  );
  const onMap = [within(across, here[0]), within(up, here[1])];
  const isOffMap = onMap.some((value, axis) => value !== here[axis]);

  const settings = [...Map.groupBy(plan, (point) => String(place(point))).values()];
  /** @type {(state: PointState, style: Style & { radius: number }) => Mark} */
  function dotsIn(state, style) {
    const shown = settings.filter((runs) => STATES.find((each) => runs.map(stateOf).includes(each)) === state);
    const tags = shown.map((runs) => runs.map((point) => point.number).join(", "));
    return dots(shown.map(([first]) => place(first)), { ...style, tags });
  }

  const barred = ship.shafts.flatMap((shaft) => shaft.barred_rpm);
  return chart({
    title: "Map of the plan",
    x: { label: axisLabel("engine_rpm"), min: across[0], max: across[1] },
    y: { label: hasPitch ? axisLabel("pitch_pct") : "Point", min: up[0], max: up[1], leastStep: 1 },
    marks: [
      barredZones(barred.filter(([low, high]) => high > across[0] && low < across[1])),
      ordered && line([onMap, place(ordered)], { look: "best dashed" }),
      dotsIn("to come", { label: "To come", look: "ink hollow", radius: 7 }),
      dotsIn("accepted", { label: "Accepted", look: "power", radius: 7 }),
      dotsIn("skipped", { label: "Skipped", look: "faint", radius: 3 }),
      dotsIn("ordered", { label: "Ordered", look: "speed hollow bold", radius: 14 }),
      shipMark(onMap, isOffMap ? "The ship, beyond the map's edge" : "The ship now"),
    ],
  });
}

/** @type {(range: number[], value: Value) => Value} */
function within([low, high], value) {
  const inset = (high - low) / 50;
  return value == null ? value : Math.min(Math.max(value, low + inset), high - inset);
}
