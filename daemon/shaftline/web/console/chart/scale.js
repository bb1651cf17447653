// An axis: from values to pixels, with round ticks.

import { isNumber, isoTime, number } from "../core/format.js";

/** @import { Value } from "../core/format.js" */

/**
 * @typedef {object} Axis
 * @property {string} [label]
 * @property {number} [min]
 * @property {number} [max]
 * @property {number} [span] The least distance between its ends.
 * @property {number} [margin] Room beyond the values, as a share of their range.
 * @property {boolean} [isTime] Its values are seconds since 1970.
 * @property {number} [leastStep]
 * @property {(value: number) => string} [format]
 */

const DAY_S = 86_400;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/**
 * The ends of an axis: those that are given, or else a little beyond the values.
 * @param {Value[]} values
 * @param {Axis} axis
 */
export function domain(values, { min, max, span = 0, margin = 0.05 }) {
  const known = values.filter(isNumber);
  const low = min ?? known.reduce((a, b) => Math.min(a, b), known[0] ?? 0);
  const high = max ?? known.reduce((a, b) => Math.max(a, b), known[0] ?? 1);
  const room = Math.max(margin * (high - low), (span - (high - low)) / 2) || (high > low ? 0 : 1);
  return [min ?? low - room, max ?? high + room];
}

/** @type {(domain: number[], pixels: number[]) => (value: number) => number} */
export function scale([low, high], [start, end]) {
  return (value) => Math.round(10 * (start + ((value - low) / (high - low)) * (end - start))) / 10;
}

/**
 * About `most` ticks, at round values.
 * @param {number[]} domain
 * @param {number} most
 * @param {Axis} axis
 */
export function ticks([low, high], most, { isTime, leastStep = 0, format }) {
  if (isTime) return dateTicks(low, high, most);
  const roomy = roundStep((high - low) / most);
  // A single label would give the axis no scale.
  const step = Math.max(multiples(roomy, low, high).length < 2 ? roundStep(roomy / 2.5) : roomy, leastStep);
  const decimals = Math.max(0, -Math.floor(Math.log10(step)));
  return multiples(step, low, high).map((value) => ({ value, text: format?.(value) ?? number(value, decimals) }));
}

/**
 * 1, 2 or 5 times a power of ten, and no less than `least`.
 * @param {number} least
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => power * factor >= least * (1 - 1e-9)) ?? 10);
}

/** @type {(step: number, low: number, high: number) => number[]} */
function multiples(step, low, high) {
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}

/** @type {(low: number, high: number, most: number) => { value: number, text: string }[]} */
function dateTicks(low, high, most) {
  const days = (high - low) / DAY_S / most;
  /** @param {number} value */
  const parts = (value) => isoTime(value).slice(0, 10).split("-").map(Number);
  if (days < 0.5) {
    const stepS = 60 * ([1, 5, 15, 30, 60, 180, 360].find((minutes) => minutes >= 1440 * days) ?? 720);
    return multiples(stepS, low, high).map((value) => {
      const [, month, day] = parts(value);
      return { value, text: value % DAY_S ? isoTime(value).slice(11, 16) : `${day} ${MONTHS[month - 1]}` };
    });
  }
  if (days <= 14) {
    return multiples(Math.ceil(days) * DAY_S, low, high).map((value) => {
      const [, month, day] = parts(value);
      return { value, text: `${day} ${MONTHS[month - 1]}` };
    });
  }
  const step = [1, 2, 3, 6, 12, 24].find((months) => 30.5 * months >= days) ?? 60;
  /** @param {number} value */
  const monthsSince0 = (value) => 12 * parts(value)[0] + parts(value)[1] - 1;
  return multiples(step, monthsSince0(low) + 1, monthsSince0(high)).map((months) => {
    const [year, month] = [Math.floor(months / 12), months % 12];
    return { value: Date.UTC(year, month) / 1000, text: `${MONTHS[month]} ${year}` };
  });
}
