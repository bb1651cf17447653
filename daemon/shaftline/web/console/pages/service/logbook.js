// What only the engineer knows: voyages, dockings, draught and ship's time.

import { get, post, remove } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { moment } from "../../core/format.js";
import { keysOf } from "../../core/objects.js";
import { button, choice, field, fields, numberField } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { aside, buttons, card, empty } from "../../parts/layout.js";
import { load, slot } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";
import { CONSUMERS } from "./carbon.js";

/** @import { Attributes, Child } from "../../core/dom.js" */
/** @import { FormValues } from "../../parts/forms.js" */

const SHOWN = 100;
const required = { required: true };
/** @param {Attributes} [attributes] */
const speed = (attributes) => numberField("ordered_speed_knots", "Ordered speed, kn", attributes);

const WEATHER = {
  true_wind_m_s: "True wind, m/s",
  true_wind_direction_deg: "Wind from, °",
  wave_height_m: "Wave height, m",
  wave_period_s: "Wave period, s",
  wave_direction_deg: "Waves from, °",
  swell_height_m: "Swell height, m",
  swell_period_s: "Swell period, s",
  swell_direction_deg: "Swell from, °",
};

/**
 * By kind: its title, and its own fields.
 * @type {Record<Api.NewEntry["kind"], [string, (() => Child[])?]>}
 */
const KINDS = {
  voyage: ["Voyage", () => [field("name", "Name", required), field("route", "Route"), speed()]],
  order: ["Ordered speed", () => [speed(required)]],
  arrival: ["Arrival"],
  draught: ["Draught", () => [numberField("draught_m", "Mean draught, m", required), numberField("trim_m", "Trim by the stern, m")]],
  weather: ["Weather", () => keysOf(WEATHER).map((name) => numberField(name, WEATHER[name]))],
  fuel: [
    "Fuel burnt",
    () => [
      choice("consumer", "By", CONSUMERS),
      numberField("fuel_t", "Tonnes", { ...required, min: 0 }),
      field("grade", "Grade", { ...required, placeholder: "MGO" }),
      numberField("period_h", "In the hours up to then", { value: 24 }),
      numberField("distance_nm", "For the main engines: miles over ground"),
    ],
  ],
  "time-zone": ["Ship's time", () => [field("zone", "Zone", { ...required, placeholder: "+02:00" })]],
  cleaning: ["Cleaning"],
  "propeller-polish": ["Propeller polish"],
  docking: ["Docking"],
  overhaul: ["Overhaul"],
  "log-calibration": ["Log calibration"],
};

export function logbookView() {
  const book = slot();
  const refresh = () => load(() => get("logbook"), render, book);

  /** @param {Api.NewEntry["kind"]} kind */
  function add(kind) {
    const [title, ownFields = () => []] = KINDS[kind];
    confirmThen((values) => post("logbook", {}, entryOf(kind, values)).then(refresh), {
      title,
      content: [fields(ownFields(), field("time", "When, UTC, if not now", { type: "datetime-local" }), field("note", "Note"))],
      yes: "Enter",
    });
  }

  /** @param {Api.ListedEntry} entry */
  function strike(entry) {
    const words = { title: "Strike out this entry?", text: entry.text, yes: "Strike it out", isGrave: true };
    confirmThen(() => remove("logbook/{number}", { number: entry.number }).then(refresh), words);
  }

  /** @param {Api.LogbookOverview} logbook */
  function render({ entries, ship_time }) {
    if (entries.length === 0) return empty("The logbook is empty", "Statistics by voyage and the hull's indicators need its entries.");
    return card(
      "Entries",
      aside(`Ship's time is UTC${ship_time.slice(19)}. `, entries.length > SHOWN && `These are the last ${SHOWN} of ${entries.length}.`),
      table("Entries", entries.slice(-SHOWN).reverse(), [
        textColumn("Time", (entry) => h("span.whole", moment(entry.time))),
        textColumn("Entry", (entry) => entry.text),
        numberColumn("Command", (entry) => button("Strike out…", () => strike(entry), { class: "small" })),
      ]),
    );
  }

  const entryButtons = keysOf(KINDS).map((kind) => button(`${KINDS[kind][0]}…`, () => add(kind)));
  return [card("Make an entry", buttons(entryButtons)), refresh()];
}

/** @type {(kind: Api.NewEntry["kind"], values: FormValues) => Api.NewEntry} */
const entryOf = (kind, values) => ({
  kind,
  name: values.text("name") || null,
  route: values.text("route") || null,
  zone: values.text("zone") || null,
  ...values.numbers("ordered_speed_knots", "draught_m", "trim_m", "fuel_t", "period_h", "distance_nm", ...keysOf(WEATHER)),
  consumer: values.option("consumer", CONSUMERS),
  grade: values.text("grade") || null,
  time: values.time("time"),
  note: values.text("note"),
});
