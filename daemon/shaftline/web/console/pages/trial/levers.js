// How far each lever is from its order, to be read from across the bridge.

import { h, svg } from "../../core/dom.js";
import { capital, number } from "../../core/format.js";
import { hasSeveralShafts, ship } from "../../core/ship.js";

const LEVERS = /** @type {const} */ ([
  { name: "engine_rpm", key: "rpm", title: "engine", unit: "rpm" },
  { name: "pitch_pct", key: "pitch", title: "pitch", unit: "%" },
]);

/**
 * @param {Api.Order} order
 * @param {Api.LeverState[]} stands
 */
export function leverGauges(order, stands) {
  const levers = LEVERS.filter((lever) => order[lever.name] != null);
  return h("div.gauges", stands.map((stand) => levers.map((lever) => gauge(lever, stand))));
}

/**
 * @param {(typeof LEVERS)[number]} lever
 * @param {Api.LeverState} stand
 */
function gauge({ name, key, title, unit }, stand) {
  const [error, isOk, tolerance] = [stand[`${key}_error`], stand[`${key}_ok`], ship.lever_tolerance[name] ?? 1];
  const decimals = tolerance < 5 ? 1 : 0;
  return h(
    "div.gauge",
    { class: error == null ? "bad" : isOk ? "good" : "caution" },
    h(
      "p.spread",
      h("span", capital(hasSeveralShafts() ? `${stand.shaft} ${title}` : title)),
      error != null && h("strong", `${number(stand[name], decimals)} ${unit}`),
    ),
    h("p.move", error == null ? "✕ Not measured" : isOk ? "✓ On the mark" : move(error, unit)),
    track(error == null ? null : error / tolerance),
  );
}

/** @type {(error: number, unit: string) => string} */
const move = (error, unit) =>
  `${error > 0 ? "▼ Lower" : "▲ Raise"} ${number(Math.abs(error), Math.abs(error) >= 5 ? 0 : 1)} ${unit}`;

/**
 * The scale tightens away from the order, so that both a nudge and a long way show.
 * @param {number | null} tolerances
 */
function track(tolerances) {
  /** @param {number} offset */
  const place = (offset) => 50 + (48 * offset) / (Math.abs(offset) + 4);
  return svg(
    "svg.track",
    { "aria-hidden": "true" },
    svg("rect.rail", { y: 9, width: "100%", height: 8, rx: 4 }),
    svg("rect.mark", { x: `${place(-1)}%`, y: 4, width: `${place(1) - place(-1)}%`, height: 18, rx: 3 }),
    tolerances != null && svg("line", { x1: `${place(tolerances)}%`, x2: `${place(tolerances)}%`, y1: 0, y2: 26 }),
  );
}
