// What the engineer types in about a trial.

import { h } from "../../core/dom.js";
import { number } from "../../core/format.js";
import { keysOf } from "../../core/objects.js";
import { fields, numberField, textField } from "../../parts/controls.js";
import { aside } from "../../parts/layout.js";

/** @import { FormValues } from "../../parts/forms.js" */
/** @typedef {Exclude<keyof Api.TrialConditions, "notes">} Name */

/** @type {Record<Name, { label: string, unit: string, decimals: number, min: number, max: number, step?: number }>} */
const CONDITIONS = {
  draught_fore_m: { label: "Draught fore", unit: "m", decimals: 2, min: 0.1, max: 35 },
  draught_aft_m: { label: "Draught aft", unit: "m", decimals: 2, min: 0.1, max: 35 },
  sea_state: { label: "Sea state", unit: "", decimals: 0, min: 0, max: 9, step: 1 },
  wave_height_m: { label: "Wave height", unit: "m", decimals: 1, min: 0, max: 15 },
  wave_from_deg: { label: "Waves from", unit: "°T", decimals: 0, min: 0, max: 360 },
  swell_height_m: { label: "Swell height", unit: "m", decimals: 1, min: 0, max: 15 },
  swell_from_deg: { label: "Swell from", unit: "°T", decimals: 0, min: 0, max: 360 },
  water_temperature_c: { label: "Water temperature", unit: "°C", decimals: 1, min: -3, max: 40 },
  air_temperature_c: { label: "Air temperature", unit: "°C", decimals: 1, min: -60, max: 80 },
  air_pressure_kpa: { label: "Air pressure", unit: "kPa", decimals: 1, min: 60, max: 115 },
  air_humidity_pct: { label: "Humidity", unit: "%", decimals: 0, min: 0, max: 100 },
  coolant_temperature_c: { label: "Charge air coolant", unit: "°C", decimals: 1, min: -5, max: 100 },
};

/** @type {Name[]} */
const AMBIENT = ["water_temperature_c", "air_temperature_c", "air_pressure_kpa", "air_humidity_pct", "coolant_temperature_c"];

/** @param {Api.TrialConditions} [given] */
export function conditionFields(given = {}) {
  /** @param {Name} name */
  function input(name) {
    const { label, unit, decimals, ...limits } = CONDITIONS[name];
    return numberField(name, unit ? `${label}, ${unit}` : label, { ...limits, value: given[name] });
  }
  return [
    fields(input("draught_fore_m"), input("draught_aft_m"), input("sea_state")),
    h("div.fields.compact", input("wave_height_m"), input("wave_from_deg"), input("swell_height_m"), input("swell_from_deg")),
    aside("Heights are significant heights. Left empty, the waves are estimated from the wind, and the intervals are wider."),
    h(
      "details",
      { open: AMBIENT.some((name) => given[name] != null) },
      h("summary", "Water and air, if no instrument measures them"),
      fields(AMBIENT.map(input)),
    ),
    fields(textField("notes", "Notes", { maxlength: 4000, value: given.notes })),
  ];
}

/** @type {(values: FormValues) => Api.TrialConditions} */
export const enteredConditions = (values) => ({ ...values.numbers(...keysOf(CONDITIONS)), notes: values.text("notes") });

/**
 * As pairs for `facts`.
 * @param {Api.TrialConditions} given
 */
export const conditionFacts = (given) =>
  keysOf(CONDITIONS).map((name) => {
    const { label, unit, decimals } = CONDITIONS[name];
    return [label, given[name] != null && `${number(given[name], decimals)} ${unit}`.trim()];
  });
