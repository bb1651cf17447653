// Numbers, times and sentences as the console writes them. All times are UTC.

import { ship } from "./ship.js";

/** @typedef {number | null | undefined} Value A number that may be missing. */
/** @typedef {string | number} Time ISO 8601 text, or seconds since 1970. The API has both. */
/** @typedef {{ engine_rpm: number, pitch_pct?: Value }} Setting */

export const MISSING = "—";

/**
 * Quantities that are not in a frame, and so are not listed by /api/ship.
 * @type {Record<string, { label: string, unit: string, decimals: number }>}
 */
const DERIVED = {
  propeller_efficiency: { label: "Propeller efficiency", unit: "", decimals: 3 },
  kq: { label: "Torque coefficient KQ", unit: "", decimals: 4 },
  kt: { label: "Thrust coefficient KT", unit: "", decimals: 3 },
  advance_ratio: { label: "Advance ratio J", unit: "", decimals: 3 },
  wake_fraction: { label: "Wake fraction", unit: "", decimals: 3 },
  fuel_kg_nm: { label: "Fuel a mile", unit: "kg/nm", decimals: 1 },
  speed_correction_pct: { label: "Correction of speed", unit: "%", decimals: 1 },
  load_pct: { label: "Load", unit: "%", decimals: 0 },
};

/** @param {string} name */
export const quantity = (name) => ship.quantities[name] ?? DERIVED[name];

/**
 * @param {Value} value
 * @returns {value is number}
 */
export const isNumber = (value) => Number.isFinite(value);

/** @param {Value} value */
export function number(value, decimals = 0) {
  if (!isNumber(value)) return MISSING;
  const digits = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(digits) ? `−${digits}` : digits;
}

/** @type {(value: Value, decimals: number) => string} */
export const signed = (value, decimals) => (isNumber(value) && value > 0 ? "+" : "") + number(value, decimals);

/** @type {(value: Value, digits: number) => string} */
export const significant = (value, digits) =>
  isNumber(value) ? String(Number(value.toPrecision(digits))).replaceAll("-", "−") : MISSING;

/**
 * A count, with its thousands set apart.
 * @param {number} amount
 */
export const grouped = (amount) => amount.toLocaleString("en");

/** @param {number} bytes */
export const megabytes = (bytes) => `${number(Math.max(bytes / 1e6, 0.1), bytes < 1e7 ? 1 : 0)} MB`;

/** @param {Value} share */
export const percent = (share, decimals = 0) => (share == null ? MISSING : `${number(100 * share, decimals)} %`);

/**
 * With the decimals that suit the quantity.
 * @type {(name: string, value: Value) => string}
 */
export const valueOf = (name, value) => number(value, quantity(name).decimals);

/** @type {(name: string, value: Value) => string} */
export const withUnit = (name, value) =>
  value == null ? MISSING : `${valueOf(name, value)} ${quantity(name).unit}`.trim();

/**
 * "Engine speed, rpm".
 * @param {string} name
 */
export const axisLabel = (name) => [quantity(name).label, quantity(name).unit].filter(Boolean).join(", ");

/**
 * "950 rpm, 94 % pitch".
 * @param {Setting} setting
 */
export function setting({ engine_rpm, pitch_pct }) {
  const pitch = pitch_pct == null ? "" : `, ${Number(pitch_pct.toFixed(1))} % pitch`;
  return `${Number(engine_rpm.toFixed(engine_rpm < 200 ? 1 : 0))} rpm${pitch}`;
}

/** @param {Value} seconds */
export function duration(seconds) {
  if (seconds == null) return MISSING;
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return `${Math.max(Math.round(seconds), 0)} s`;
  if (minutes < 60) return `${minutes} min`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.round(seconds / 86_400)} days`;
}

/** @param {Time} time */
export const seconds = (time) => (typeof time === "string" ? Date.parse(time) / 1000 : time);

/** @param {Time} time */
export const isoTime = (time) => new Date(1000 * seconds(time)).toISOString();

/** @param {Time} time */
export const clock = (time) => isoTime(time).slice(11, 19);

/** @param {Time | null | undefined} time */
export const day = (time) => (time == null ? MISSING : isoTime(time).slice(0, 10));

/** @param {Time | null | undefined} time */
export const moment = (time) => (time == null ? MISSING : `${day(time)} ${clock(time).slice(0, 5)} UTC`);

/**
 * In degrees and minutes, as in a deck log.
 * @param {{ latitude_deg?: Value, longitude_deg?: Value }} place
 */
export function position({ latitude_deg, longitude_deg }) {
  if (latitude_deg == null || longitude_deg == null) return null;
  /** @type {(degrees: number, width: number, sides: string) => string} */
  const angle = (degrees, width, sides) => {
    const tenths = Math.round(Math.abs(degrees) * 600);
    const minutes = ((tenths % 600) / 10).toFixed(1).padStart(4, "0");
    return `${String(Math.floor(tenths / 600)).padStart(width, "0")}°${minutes}′${sides[Number(degrees < 0)]}`;
  };
  return `${angle(latitude_deg, 2, "NS")} ${angle(longitude_deg, 3, "EW")}`;
}

/**
 * The two parts of "9.12 ± 0.04". The daemon rounds every uncertainty; the console only lays it out.
 * @param {string | null | undefined} text
 * @returns {{ value: string, margin: string | undefined }}
 */
export function splitInterval(text) {
  const [value, margin] = (text ?? MISSING).split(" ± ");
  return { value: /\d/.test(value) ? value : MISSING, margin };
}

/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {string} text */
export const sentence = (text) => capital(text) + (/[.?!]$/.test(text) ? "" : ".");

/** @type {(amount: number, noun: string) => string} */
export const count = (amount, noun) => `${amount} ${noun}${amount === 1 ? "" : "s"}`;
