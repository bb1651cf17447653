// The characteristic from ordinary sailing, or the settings that it still lacks.

import { chart } from "../../chart/chart.js";
import { dots } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { axisLabel, day, moment } from "../../core/format.js";
import { ship } from "../../core/ship.js";
import { characteristicChart } from "../../figures/characteristic.js";
import { fields, numberField, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { card, link } from "../../parts/layout.js";
import { notes, notice } from "../../parts/messages.js";
import { equationsCard, pointsTable } from "../results/tables.js";

export const characteristicView = () =>
  queryForm({
    content: fields(
      numberField("days", "The last days", { placeholder: "60", min: 1 }),
      numberField("draught_m", "At the draught, m", { placeholder: "Her latest" }),
      submit("Fit"),
    ),
    ask: (values) => get("characteristic", { ...values.numbers("days", "draught_m"), whole_hours: true }),
    render,
    waitingFor: "The characteristic is being fitted. This takes some seconds.",
  });

/** @param {Api.ChartedCharacteristic} result */
function render(result) {
  const { surfaces, display, points, refusal, missing_settings: missing, blocks, draught_m, start, end } = result;
  const title = `In calm water${draught_m ? ` at ${draught_m} m of draught` : ""}, from ${blocks} steady blocks since ${day(start)}`;
  return [
    refusal && notice("caution", h("div.spread", h("p.lead", refusal), missing.length > 0 && shortTrial(missing))),
    points.length + missing.length > 0 && card(title, refusal ? settingsMap(points, missing) : characteristicChart(display, points, "Setting sailed")),
    !refusal && equationsCard(surfaces, display.equations),
    points.length > 0 && card("Settings sailed, with 95 % intervals", pointsTable(points, display.points)),
    notes([...result.notes, `The record is counted up to ${moment(end)}`]),
  ];
}

/** @param {Api.MissingSetting[]} missing */
function shortTrial(missing) {
  const text = missing.map((each) => [each.engine_rpm, each.pitch_pct].filter((value) => value != null).join("/"));
  return link(`trial?settings=${text}`, "Prepare that short trial");
}

/**
 * @param {Api.ServicePoint[]} points
 * @param {Api.MissingSetting[]} missing
 */
function settingsMap(points, missing) {
  const up = ship.controllable_pitch ? "pitch_pct" : "stw_knots";
  return chart({
    title: "Settings sailed, and those still needed",
    x: { label: axisLabel("engine_rpm"), margin: 0.2 },
    y: { label: axisLabel(up), margin: 0.15 },
    marks: [
      dots(points.map((point) => [point["engine_rpm"], point[up]]), { label: "Sailed", look: "power" }),
      dots(missing.map((each) => [each.engine_rpm, each.pitch_pct ?? 0]), { label: "Still needed", look: "best hollow bold", radius: 8 }),
    ],
  });
}
