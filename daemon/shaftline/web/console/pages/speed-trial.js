// The speed trial: its start, the orders of each run, and its result.

import { chart } from "../chart/chart.js";
import { dots, line } from "../chart/marks.js";
import { address, get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { duration, moment, setting } from "../core/format.js";
import { ship } from "../core/ship.js";
import { button, choice, fields, numberField, submit } from "../parts/controls.js";
import { confirmThen } from "../parts/dialogs.js";
import { form } from "../parts/forms.js";
import { aside, buttons, card, stack } from "../parts/layout.js";
import { notes, notice, warnings } from "../parts/messages.js";
import { figure, figures } from "../parts/readouts.js";
import { load, polledSlot, slot } from "../parts/slots.js";
import { numberColumn, table, textColumn } from "../parts/tables.js";

/** @import { Visit } from "../core/router.js" */

const TYPED = /** @type {const} */ ([
  "heading_deg", "pitch_pct", "power_kw", "wave_height_m", "wave_direction_deg", "swell_height_m", "swell_direction_deg", "draught_m",
]);

/** @param {Visit} visit */
export function speedTrialPage({ signal, query }) {
  const [start, results] = [startCard(() => orders.refresh()), slot()];
  let stage = "";
  /** @type {ReturnType<typeof polledSlot>} */
  const orders = polledSlot(signal, 1, () => get("speed-trials/current"), (view) => {
    const isUnderWay = view.trial?.state === "running" || view.trial?.state === "analysing";
    start.hidden = results.hidden = isUnderWay;
    if (stage !== `${view.trial?.id} ${view.trial?.state}` && !isUnderWay) load(() => pastTrials(query.get("id")), resultCards, results);
    stage = `${view.trial?.id} ${view.trial?.state}`;
    return isUnderWay ? orderCard(view, () => orders.refresh()) : warnings(view.trial?.end_reason ? [view.trial.end_reason] : []);
  });
  return [h("h1.unseen", "Speed trial"), orders, results, start];
}

/** @param {() => unknown} refresh */
const startCard = (refresh) =>
  card(
    "Start a speed trial",
    h("p", "She sails to and fro on one track, into and with the waves, at three settings. It takes three to six hours, and needs sea room."),
    form(
      (values) => {
        const engine_rpm = values.text("engine_rpm").split(/[\s,;]+/).filter(Boolean).map(Number);
        return post("speed-trials", {}, { ...values.numbers(...TYPED), engine_rpm, double_runs: values.number("double_runs") ?? 2 }).then(refresh);
      },
      fields(
        numberField("heading_deg", "First heading, °, if not the present", { min: 0, max: 360 }),
        numberField("engine_rpm", "Engine speeds, rpm, if not the usual", { type: "text", placeholder: "100, 110, 120" }),
        ship.controllable_pitch && numberField("pitch_pct", "Pitch, %, if not the present", { min: 30 }),
        choice("double_runs", "Double runs at each", [[2, "Two"], [1, "One"]]),
        numberField("power_kw", "State the speed at, kW", { min: 1 }),
        numberField("draught_m", "Mean draught, m", { min: 0.1 }),
        numberField("wave_height_m", "Wave height, m", { min: 0 }),
        numberField("wave_direction_deg", "Waves from, °", { min: 0, max: 360 }),
        numberField("swell_height_m", "Swell height, m", { min: 0 }),
        numberField("swell_direction_deg", "Swell from, °", { min: 0, max: 360 }),
      ),
      buttons(submit("Start the speed trial")),
    ),
  );

/** @type {(view: Api.SpeedTrialView, refresh: () => unknown) => HTMLElement} */
function orderCard({ trial, progress }, refresh) {
  if (trial?.state !== "running" || !progress) return card(null, h("p.lead", trial?.state === "running" ? "Preparing the next run…" : "Analysing the runs…"));
  const { order, text, left_s, voided } = progress;
  const words = { title: "End the speed trial?", text: "The runs so far are analysed.", yes: "End it", isGrave: true };
  return h(
    "section.card.order",
    h(
      "h2",
      h("span.point", `Run ${order.number} of ${trial.plan.length}`),
      h("span.setting", `Steer ${String(order.heading_deg).padStart(3, "0")}°`),
      h("span.setting", setting(order)),
    ),
    h("p.waiting", text, left_s != null && ` ${duration(left_s)} to go.`),
    voided && notice("caution", `The last attempt did not count. ${voided}`),
    aside("The officer of the watch decides. A run that is broken off begins again by itself."),
    buttons(button("End the trial…", () => confirmThen(() => post("speed-trials/current/finish", {}).then(refresh), words))),
  );
}

/** @param {string | null} id */
async function pastTrials(id) {
  const listed = await get("speed-trials");
  return { listed, trial: listed.length > 0 ? await get("speed-trials/{id}", { id: id ?? listed[0].id }) : null };
}

/** @param {Awaited<ReturnType<typeof pastTrials>>} past */
function resultCards({ listed, trial }) {
  const result = trial?.result;
  if (!trial || !result) return null;
  /** @param {"pdf" | "html"} format */
  const download = (format) =>
    h("a.button", { href: address("speed-trials/{id}/report.{format}", { id: trial.id, format }), download: true }, format.toUpperCase());
  return stack(
    card(
      null,
      h("div.spread", h("h2.headline", result.verdict), buttons(download("pdf"), download("html"))),
      figures(trial.headlines.map(([label, value, u95]) => figure(label, value, "", u95))),
      warnings(result.limits_passed),
      chart({
        title: "Shaft power against speed",
        x: { label: "Speed, kn", margin: 0.05 },
        y: { label: "Shaft power, kW", margin: 0.08 },
        marks: [
          dots(result.runs.map(({ measured }) => [measured.sog_knots, measured.shaft_power_kw]), { label: "Measured, over ground", look: "faint hollow" }),
          line(result.curve, { look: "speed" }),
          dots(result.runs.map((run) => [run.stw_knots, run.shaft_power_kw]), { label: "Corrected", look: "speed" }),
        ],
      }),
      notes(result.notes),
    ),
    trial.tables.map(({ title, headers, rows }) =>
      card(title, table(title, rows, headers.map((header, at) => (at ? numberColumn : textColumn)(header.replace("\n", ", "), (/** @type {string[]} */ row) => h("span.whole", row[at]))))),
    ),
    listed.length > 1 &&
      card("Speed trials", table("Speed trials", listed, [
        textColumn("Began", (row) => h("a.whole", { href: `#/speed-trial?id=${row.id}` }, moment(row.time))),
        textColumn("Result", (row) => row.verdict),
      ])),
  );
}
