// Live: the plant now, its last quarter of an hour, and the health of what measures and stores it.

import { chart } from "../chart/chart.js";
import { band, line } from "../chart/marks.js";
import { get } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { capital, count, number, quantity, valueOf, withUnit } from "../core/format.js";
import { reading } from "../core/frames.js";
import { hasSeveralShafts, ship } from "../core/ship.js";
import { FRESH_MS, now, onChange, onTick } from "../core/state.js";
import { card, columns, facts } from "../parts/layout.js";
import { verdict } from "../parts/messages.js";
import { figureOf, intervalFigureOf } from "../parts/readouts.js";
import { table, textColumn } from "../parts/tables.js";
import { answers } from "./watch.js";

/** @import { Point } from "../chart/marks.js" */
/** @import { Visit } from "../core/router.js" */
/** @typedef {Exclude<keyof Api.RecentValues, "ago_s">} Dial */
/** @typedef {ReturnType<typeof readingsOf>} Readings */

const COVERAGE_FACTOR = 2;
const HISTORY_MIN = 15;
const LONGEST_GAP_S = 5;

/** @type {Dial[]} */
const DIALS = ["torque_knm", "engine_rpm", "pitch_pct", "engine_power_kw", "stw_knots", "fuel_kg_h", "sfoc_g_kwh", "generator_power_kw"];
const SUMMED = ["engine_power_kw", "generator_power_kw", "fuel_kg_h"];
const OF_THE_PLANT = ["shaft_rpm", "shaft_power_kw", "thrust_kn", "engine_power_iso_kw", "fuel_iso_kg_h", "sfoc_iso_g_kwh"];
const OF_THE_SHIP = [
  ...["sog_knots", "heading_deg", "rudder_deg", "depth_m", "draught_m", "true_wind_m_s"],
  ...["air_temperature_c", "air_pressure_kpa", "air_humidity_pct", "water_temperature_c"],
];
const KINDS = { instrument: "Instrument", database: "Database", output: "Values out", journal: "Disk", clock: "Time", task: "Task" };

/** @param {Visit} visit */
export function livePage({ signal }) {
  const page = h("div.stack");
  /** @type {Api.RecentValues | null} */
  let history = null;
  /** @type {Dial[]} */
  let dials = DIALS.filter((name) => name !== "generator_power_kw");
  let ticks = 0;

  function draw() {
    const readings = readingsOf(now.live);
    // While nothing is heard the dials stay in their places, each showing that it is missing.
    if (now.live?.time) dials = dialsOf(readings);
    if (!now.connected) history = null;
    show(
      page,
      h("h1.unseen", "Live"),
      now.connected && answers(now.advice),
      h("div.dials", dials.map((name) => dial(name, readings, history))),
      now.connected && columns(card("Instruments and databases", healthTable(now.health)), others(readings, dials)),
    );
  }

  async function recall() {
    if (document.hidden || ticks++ % 3) return;
    history = await get("live/history", {}, FRESH_MS).catch(() => null);
    draw();
  }

  onChange(draw, signal);
  onTick(recall, signal);
  recall();
  return page;
}

/**
 * The ship's and the plant's values together.
 * @param {Api.LiveFrame | null} live
 */
function readingsOf(live) {
  const silence = !live ? "no connection" : !live.time && "the daemon is making no frames";
  /** @param {string} name */
  const reason = (name) => silence || live?.navigation.missing[name] || live?.plant.missing[name];
  /** @type {Record<string, unknown>} */
  const values = { ...live?.navigation, ...live?.plant };
  return { values, shafts: live?.shafts ?? {}, torqueText: live?.torque_text, reason };
}

/**
 * Those that the ship has a channel for. Without a log, the speed is that over ground.
 * @param {Readings} readings
 */
function dialsOf({ values }) {
  return DIALS.map((name) => (name === "stw_knots" && !(name in values) ? "sog_knots" : name)).filter(
    (name) => name in values,
  );
}

/**
 * @param {Dial} name
 * @param {Readings} readings
 * @param {Api.RecentValues | null} history
 */
function dial(name, { values, shafts, torqueText, reason }, history) {
  const value = reading(values, name);
  const ofShafts = hasSeveralShafts() ? Object.entries(shafts).filter(([, shaft]) => name in shaft) : [];
  const eachShaft = ofShafts.map(([shaftName, shaft]) => `${shaftName} ${valueOf(name, reading(shaft, name))}`);
  const below = [
    value == null && `Missing: ${reason(name)}`,
    eachShaft.length > 0 && `${SUMMED.includes(name) ? "Sum of" : "Over"} ${eachShaft.join(", ")}`,
    name === "generator_power_kw" && ship.shafts.some((shaft) => shaft.generator === "stated") && "As configured, not measured",
    fallback(name, values),
    name === "torque_knm" && isUnzeroed(shafts) && h("a", { href: "#/maintenance/calibration" }, verdict("caution", "Not zeroed, so it may be far out")),
  ];
  return h(
    "section.card.dial",
    { "data-key": name, class: value == null && "missing" },
    h("dl", name === "torque_knm" ? intervalFigureOf(name, torqueText, below) : figureOf(name, value, below)),
    history && recent(name, history),
  );
}

/**
 * A label such as `stw_source` is there only while its channel is on a fallback.
 * @param {string} name
 * @param {Readings["values"]} values
 */
function fallback(name, values) {
  const source = values[`${name.slice(0, name.lastIndexOf("_"))}_source`];
  return typeof source === "string" && `From the fallback, ${source}`;
}

/**
 * @param {Dial} name
 * @param {Api.RecentValues} history
 */
function recent(name, history) {
  const rows = history.ago_s.flatMap((agoS, index) => {
    const row = [-agoS / 60, history[name][index], history.torque_u_knm[index]];
    return history.ago_s[index - 1] - agoS > LONGEST_GAP_S ? [[null, null, null], row] : [row];
  });
  /** @param {Point} row */
  const interval = ([minutes, torque, u]) =>
    torque == null || u == null ? [null] : [minutes, torque - COVERAGE_FACTOR * u, torque + COVERAGE_FACTOR * u];
  const last = history[name].findLast((value) => value != null) ?? 0;
  return chart({
    title: `${quantity(name).label} in the last ${HISTORY_MIN} minutes`,
    size: "strip",
    x: { min: -HISTORY_MIN, max: 0, leastStep: 5, format: (minutes) => (minutes ? number(minutes) + (minutes === -HISTORY_MIN ? " min" : "") : "now") },
    // A steady value should look steady, not fill the chart with its noise.
    y: { span: Math.abs(last) / 10 },
    marks: [
      name === "torque_knm" && band(rows.map(interval), { look: "speed" }),
      line(rows.map((row) => row.slice(0, 2)), { look: "speed" }),
    ],
  });
}

/**
 * @param {Readings} readings
 * @param {string[]} dials
 */
function others({ values, reason }, dials) {
  const names = [...OF_THE_PLANT, ...OF_THE_SHIP].filter((name) => name in values && !dials.includes(name));
  /** @param {string} name */
  const text = (name) =>
    values[name] == null ? h("span.missing", `Missing: ${reason(name)}`) : withUnit(name, reading(values, name));
  return names.length > 0 && card("Ship, sea and air", facts(names.map((name) => [quantity(name).label, text(name)])));
}

/** @param {Api.DaemonHealth | null} health */
function healthTable(health) {
  return table(
    "Health",
    health?.parts.toSorted((a, b) => Number(a.ok) - Number(b.ok)) ?? [],
    [
      textColumn("Part", (part) => [h("strong", part.name), h("small", KINDS[part.kind])]),
      textColumn("State", (part) => (part.ok ? verdict("good", "Working") : verdict("bad", "Fault"))),
      textColumn("Detail", (part) => [capital(part.detail), h("small", healthFigures(part.figures))]),
    ],
  );
}

/** @param {Api.Health["figures"]} figures */
function healthFigures({ free_mb, backlog, lost }) {
  return [
    free_mb != null && `${number(free_mb / 1000, 1)} GB free`,
    backlog > 0 && `${count(backlog, "row")} to send`,
    lost > 0 && `${lost} lost`,
  ]
    .filter(Boolean)
    .join(", ");
}

/** @param {Readings["shafts"]} shafts */
const isUnzeroed = (shafts) => ship.shafts.some(({ name, lacks_zero }) => lacks_zero && shafts[name]?.["calibration"] === "configured");
