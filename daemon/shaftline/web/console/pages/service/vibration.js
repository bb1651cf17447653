// Torsional vibration: the stress and its orders now, and the Campbell diagram of a run-up.

import { chart } from "../../chart/chart.js";
import { dots, line, upright } from "../../chart/marks.js";
import { get, statusOf } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, isNumber, moment, number, sentence } from "../../core/format.js";
import { hasSeveralShafts } from "../../core/ship.js";
import { card, columns, empty } from "../../parts/layout.js";
import { notes, notice, warnings } from "../../parts/messages.js";
import { figure, figures } from "../../parts/readouts.js";
import { load, polledSlot } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";

/** @import { Visit } from "../../core/router.js" */

const LOOKS = ["speed", "power", "fuel"];
const LARGEST_DOT = 9;

/** @param {number} order */
const named = (order) => String(Number(order.toPrecision(3)));

/** @param {Visit} visit */
export const vibrationView = ({ signal, query }) => [
  polledSlot(signal, 2, () => get("vibration"), ({ shafts }) => Object.entries(shafts).map(nowCard)),
  load(
    () => recordedRun(query.get("run")),
    (found) => (typeof found === "string" ? empty("No Campbell diagram", sentence(found)) : runCards(found)),
  ),
];

/**
 * The run, or why there is none. That is no fault on a ship that has kept one speed.
 * @param {string | null} run
 */
const recordedRun = (run) =>
  get("vibration/campbell", { run }).catch((error) => (statusOf(error) === 404 ? String(error.message) : Promise.reject(error)));

/** @param {[string, Api.ShaftVibration]} entry */
function nowCard([name, now]) {
  /** @type {(kind: string, mpa: number | null) => string | false} */
  const limit = (kind, mpa) => mpa != null && `${kind} limit ${number(mpa, 1)} MPa`;
  return card(
    hasSeveralShafts() ? `Now, ${name} shaft` : "Now",
    now.reason
      ? h("p.lead", sentence(`Not analysed: ${now.reason}`))
      : columns(
          figures(
            figure("Alternating stress", number(now.stress_mpa, 1), "MPa", limit("Continuous", now.continuous_limit_mpa), limit("Transient", now.transient_limit_mpa)),
            figure("Engine speed", number(now.engine_rpm, 1), "rpm"),
          ),
          table("Orders", now.orders, [
            numberColumn("Order", (row) => named(row.order)),
            textColumn("From", (row) => capital(row.source)),
            numberColumn("Hz", (row) => number(row.frequency_hz, 1)),
            numberColumn("MPa", (row) => (row.reason ? h("small", `Refused: ${row.reason}`) : `${number(row.stress_mpa, 2)} ± ${number(row.u95_mpa, 2)}`)),
          ]),
        ),
    warnings(now.grown.map((words) => `Grown: ${words}`)),
  );
}

/** @param {Api.Campbell} found */
function runCards(found) {
  const { run, criticals, runs } = found;
  return [
    card(
      `From ${number(run.from_rpm)} to ${number(run.to_rpm)} rpm, ${moment(run.time)}`,
      criticals.length === 0 && notice("plain", "It shows no critical."),
      criticals.map((critical) => notice(critical.barred_rpm ? "good" : "caution", critical.text)),
      columns(campbellChart(found), stressChart(found)),
      notes(found.notes),
    ),
    card(
      "Recorded runs",
      table(
        "Recorded runs",
        runs,
        [
          textColumn("Began", (row) => h("a.whole", { href: `#/service/vibration?run=${encodeURIComponent(row.id)}` }, moment(row.time))),
          textColumn("Shaft", (row) => row.shaft),
          numberColumn("From, rpm", (row) => number(row.from_rpm)),
          numberColumn("To, rpm", (row) => number(row.to_rpm)),
        ],
        (row) => ({ class: row.id === run.id && "current" }),
      ),
    ),
  ];
}

/** @param {Api.Campbell} found */
function speedAxis({ run, barred_rpm }) {
  const [min, max] = [run.from_rpm, run.to_rpm].sort((a, b) => a - b);
  const edges = barred_rpm.flat().filter((rpm) => min <= rpm && rpm <= max);
  return { x: { label: "Engine speed, rpm", min, max }, barred: edges.map((rpm, index) => upright(rpm, { label: !index && "Edge of a barred range" })) };
}

/** @param {Api.Campbell} found */
function campbellChart(found) {
  const { run, criticals } = found;
  const { x, barred } = speedAxis(found);
  const highest = Math.max(...run.orders_mpa.flat().filter(isNumber));
  /** @type {(order: number, rpm: number) => number[]} */
  const place = (order, rpm) => [rpm, (order * rpm) / run.gear_ratio / 60];
  /** @type {(radius: number) => number[][]} */
  const ofSize = (radius) =>
    run.orders.flatMap((order, column) =>
      run.engine_rpm.flatMap((rpm, row) => (Math.round(LARGEST_DOT * Math.sqrt((run.orders_mpa[column][row] ?? 0) / highest)) === radius ? [place(order, rpm)] : [])),
    );
  return chart({
    title: "Campbell diagram",
    x,
    y: { label: "Frequency, Hz", min: 0 },
    marks: [
      run.orders.map((order) => line([x.min, x.max].map((rpm) => place(order, rpm)), { look: "faint thin" })),
      Array.from({ length: LARGEST_DOT }, (_, size) => dots(ofSize(size + 1), { label: size === 3 && "Stress of an order, by area", look: "speed", radius: size + 1 })),
      barred,
      dots(criticals.map((own) => [own.engine_rpm, own.frequency_hz]), { label: "Critical", look: "fuel hollow bold", radius: LARGEST_DOT + 4 }),
    ],
  });
}

/** @param {Api.Campbell} found */
function stressChart(found) {
  const { run, continuous_limit, transient_limit } = found;
  const { x, barred } = speedAxis(found);
  /** @param {(number | null)[]} column */
  const points = (column) => run.engine_rpm.map((rpm, row) => [rpm, column[row]]);
  /** @param {number} column */
  const peak = (column) => Math.max(...run.orders_mpa[column].filter(isNumber));
  const largest = [...run.orders.keys()].sort((a, b) => peak(b) - peak(a)).slice(0, LOOKS.length);
  return chart({
    title: "Alternating stress",
    x,
    y: { label: "Alternating stress, MPa", min: 0 },
    marks: [
      barred,
      continuous_limit.length > 0 && line(continuous_limit, { label: "Continuous limit", look: "faint dashed" }),
      transient_limit.length > 0 && line(transient_limit, { label: "Transient limit", look: "faint" }),
      line(points(run.stress_mpa), { label: "All together", look: "ink bold" }),
      largest.map((column, index) => line(points(run.orders_mpa[column]), { label: `Order ${named(run.orders[column])}`, look: LOOKS[index] })),
    ],
  });
}
