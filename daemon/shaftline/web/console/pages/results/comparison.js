// Two trials at equal speed in calm water: whether power and fuel changed beyond the uncertainty.

import { chart } from "../../chart/chart.js";
import { band, dots, level, line } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { moment } from "../../core/format.js";
import { choice, fields } from "../../parts/controls.js";
import { card, columns, empty, link } from "../../parts/layout.js";
import { notes, notice, warnings } from "../../parts/messages.js";
import { load, slot } from "../../parts/slots.js";
import { intervalCell, numberColumn, table, textColumn } from "../../parts/tables.js";

/** @param {URLSearchParams} query `first` and `second`, or `with` to pair one trial with its neighbour. */
export const comparisonView = (query) => load(() => get("trials"), (trials) => chooser(trials, query));

/**
 * @param {Api.TrialSummary[]} all Newest first.
 * @param {URLSearchParams} query
 */
function chooser(all, query) {
  const trials = all.filter((trial) => trial.validity && trial.accepted);
  if (trials.length < 2) {
    const text = "Sail another, for instance after a cleaning or a docking. The comparison then says what has changed.";
    return empty("A comparison needs two trials", text, link("trial", "Prepare a trial"));
  }
  const later = Math.min(Math.max(trials.findIndex(({ id }) => id === query.get("with")), 0), trials.length - 2);
  const pair = { first: query.get("first") ?? trials[later + 1].id, second: query.get("second") ?? trials[later].id };
  const options = trials.map(({ id, started_at, accepted, conditions }) => [
    id,
    [moment(started_at), `${accepted} points`, conditions.notes?.slice(0, 40)].filter(Boolean).join(" · "),
  ]);

  const answer = slot();
  /** @type {(name: "first" | "second", label: string) => HTMLElement} */
  const picker = (name, label) => choice(name, label, options, pair[name]);
  function update() {
    if (pair.first === pair.second) load(async () => null, () => notice("plain", "Choose two different trials."), answer);
    else load(() => get("comparison", pair), comparison, answer, "The trials are being compared. This takes some seconds.");
  }
  /** @param {Event} event */
  function onchange({ target }) {
    if (target instanceof HTMLSelectElement) Object.assign(pair, { [target.name]: target.value });
    history.replaceState(null, "", `#/results/compare?${new URLSearchParams(pair)}`);
    update();
  }
  update();
  const heading = h("div.spread", h("h1", "Two trials compared"), link("results", "Back to the results"));
  return [h("section.card", { onchange }, heading, fields(picker("first", "From trial A"), picker("second", "To trial B"))), answer];
}

/** @param {Api.DisplayedComparison} compared */
function comparison({ quantities, tables, warnings: cautions, notes: remarks }) {
  /** @param {Api.QuantityChange} quantity */
  const finding = ({ changed, verdict }) => notice("plain", h(changed ? "strong" : "span", verdict));
  return [
    card("From A to B, at equal speed in calm water", Object.values(quantities).map(finding), warnings(cautions)),
    Object.entries(quantities).map(([name, { speeds }]) =>
      card(tables[name].title, columns(changeChart(name, speeds), changeTable(tables[name]))),
    ),
    notes(remarks),
  ];
}

/**
 * @param {string} name
 * @param {Api.ChangeAtSpeed[]} speeds
 */
function changeChart(name, speeds) {
  const look = name.startsWith("fuel") ? "fuel" : "power";
  const changes = speeds.map((row) => [row.stw_knots, row.change_pct]);
  const interval = speeds.map(({ stw_knots, change_pct, expanded_uncertainty_pct: u }) => [stw_knots, change_pct - u, change_pct + u]);
  return chart({
    title: "The change at each speed",
    size: "low",
    x: { label: "Speed through water, kn" },
    y: { label: "Change from A to B, %" },
    marks: [band(interval, { look, label: "95 % interval" }), level(0, { label: "No change" }), line(changes, { look }), dots(changes, { look, radius: 4 })],
  });
}

/** @param {Api.ChangeTable} changes */
const changeTable = ({ title, rows }) =>
  table(title, rows, [
    numberColumn("Knots", (row) => row.stw_knots),
    numberColumn("A", (row) => row.first),
    numberColumn("B", (row) => row.second),
    numberColumn("B − A", (row) => intervalCell(row.change)),
    numberColumn("%", (row) => intervalCell(row.change_pct)),
    textColumn("Changed", (row) => (row.changed ? "Yes" : "No")),
  ]);
