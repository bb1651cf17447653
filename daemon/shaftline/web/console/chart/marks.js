// The marks that a chart can hold: lines, bands, dots and boxes.

import { svg } from "../core/dom.js";
import { isNumber } from "../core/format.js";

/** @import { Child } from "../core/dom.js" */
/** @import { Value } from "../core/format.js" */
/** @typedef {Value[]} Point [x, y]. One with a missing value leaves a gap. */
/** @typedef {(value: number) => number} Scale From a value to its pixel. */
/** @typedef {{ x: Scale, y: Scale, left: number, right: number, top: number, bottom: number }} Plot */
/** @typedef {{ label?: string | false, look?: string }} Style `look` names classes of chart.css. */

/**
 * @typedef {object} Mark
 * @property {string | false} [label] Its entry in the legend.
 * @property {Child} sample Its symbol in the legend.
 * @property {Point[]} [extent] The points that the axes must cover.
 * @property {(plot: Plot) => Child} draw
 */

/** @typedef {Mark | false | null | undefined | Marks[]} Marks */

/** @type {(xs: Value[], ...others: Value[][]) => Point[]} */
export const zip = (xs, ...others) => xs.map((x, index) => [x, ...others.map((column) => column[index])]);

/** @type {(point: Point) => point is number[]} */
const isKnown = (point) => point.every(isNumber);

/**
 * `tag` is written on the line, at the fraction `tagAt` of its length. With `fits` false, the axes may cut it off.
 * @param {Point[]} points
 * @param {Style & { tag?: string, tagAt?: number, fits?: boolean }} [style]
 * @returns {Mark}
 */
export function line(points, { label, look, tag, tagAt = 0.5, fits = true } = {}) {
  const known = points.filter(isKnown);
  return {
    label,
    extent: fits ? known : [],
    sample: svg("path.line", { class: look, d: "M0 7H28" }),
    draw(plot) {
      const seen = known.map((point) => pixels(plot, point)).filter((pixel) => isWellInside(plot, pixel));
      const [x, y] = seen[Math.round(tagAt * (seen.length - 1))] ?? [];
      return [
        svg("path.line", { class: look, d: runs(points).map((run) => path(plot, run)).join("") }),
        tag && seen.length > 4 && svg("text.tag.middle", { class: look, x, y: y + 4 }, tag),
      ];
    },
  };
}

/**
 * Each point is [x, low, high].
 * @param {Point[]} points
 * @param {Style} [style]
 */
export function band(points, { label, look } = {}) {
  /** @param {number[][]} run */
  const outline = (run) => [...run.map(([x, low]) => [x, low]), ...run.map(([x, , high]) => [x, high]).reverse()];
  return areas(runs(points).map(outline), { label, look });
}

/**
 * @param {number[][][]} outlines
 * @param {Style} [style]
 * @returns {Mark}
 */
export function areas(outlines, { label, look } = {}) {
  return {
    label,
    extent: outlines.flat(),
    sample: patch(look),
    draw: (plot) => svg("path.area", { class: look, d: outlines.map((each) => `${path(plot, each)}Z`).join("") }),
  };
}

/**
 * Each of `tags` is written above its point.
 * @param {Point[]} points
 * @param {Style & { radius?: number, tags?: string[] }} [style]
 * @returns {Mark}
 */
export function dots(points, { label, look, radius = 5, tags = [] } = {}) {
  const known = points.filter(isKnown);
  return {
    label: known.length > 0 && label,
    extent: known,
    sample: svg("circle.dot", { class: look, cx: 14, cy: 7, r: Math.min(Math.max(radius, 3), 5.5) }),
    draw: (plot) =>
      points.map((point, index) => {
        if (!isKnown(point)) return null;
        const [x, y] = pixels(plot, point);
        return [
          svg("circle.dot", { class: look, cx: x, cy: y, r: radius }),
          tags[index] && svg("text.tag.middle.ink", { x, y: y - radius - 6 }, tags[index]),
        ];
      }),
  };
}

/**
 * The ship's present state: a diamond, so that its shape tells it from the dots.
 * @param {Point} point
 * @returns {Mark | false}
 */
export function shipMark(point, label = "The ship now") {
  /** @type {(centre: number[], r: number) => Child} */
  const diamond = ([x, y], r) => svg("path.ship", { d: `M${x} ${y - r}l${r} ${r}l${-r} ${r}l${-r} ${-r}Z` });
  return (
    isKnown(point) && {
      label,
      extent: [point],
      sample: diamond([14, 7], 7),
      draw: (plot) => diamond(pixels(plot, point), 10),
    }
  );
}

/**
 * A box's `x` and `y` are each [from, to], and its `strength` is its opacity.
 * @param {{ x: number[], y: number[], strength: number, title?: string }[]} all
 * @param {Style} [style]
 * @returns {Mark}
 */
export function boxes(all, { label, look } = {}) {
  return {
    label,
    extent: all.flatMap(({ x, y }) => zip(x, y)),
    sample: svg("rect.box", { class: look, x: 4, y: 1, width: 20, height: 12 }),
    draw: (plot) =>
      all.map(({ x, y, strength, title }) => {
        const [[left, bottom], [right, top]] = [0, 1].map((end) => pixels(plot, [x[end], y[end]]));
        const box = { x: left, y: top, width: right - left, height: bottom - top };
        return svg("rect.box", { class: look, ...box, "fill-opacity": strength }, title && svg("title", title));
      }),
  };
}

/**
 * Barred speed ranges, each [from, to], over the whole height.
 * @param {number[][]} ranges
 * @returns {Mark | false}
 */
export function barredZones(ranges) {
  const [label, look] = ["Barred range", "limit"];
  /** @type {(plot: Plot, range: number[]) => Child} */
  const zone = ({ x, top, bottom }, [from, to]) =>
    svg("rect.area", { class: look, x: x(from), y: top, width: x(to) - x(from), height: bottom - top });
  return ranges.length > 0 && { label, sample: patch(look), draw: (plot) => ranges.map((each) => zone(plot, each)) };
}

/**
 * A vertical line, with a tag at its top.
 * @param {number} x
 * @param {Style & { tag?: string }} [style]
 * @returns {Mark}
 */
export function upright(x, { label, look = "ink thin dashed", tag } = {}) {
  return {
    label,
    extent: [[x, null]],
    sample: svg("path.line", { class: look, d: "M14 0V14" }),
    draw(plot) {
      const onLeft = plot.x(x) > (plot.left + plot.right) / 2;
      const place = { class: onLeft && "end", x: plot.x(x) + (onLeft ? -5 : 5), y: plot.top + 13 };
      return [
        svg("path.line", { class: look, d: `M${plot.x(x)} ${plot.top}V${plot.bottom}` }),
        tag && svg("text.tag.ink", place, tag),
      ];
    },
  };
}

/**
 * A horizontal line, with a tag below its right end.
 * @param {number} y
 * @param {Style & { tag?: string }} [style]
 * @returns {Mark}
 */
export function level(y, { label, look = "ink thin dashed", tag } = {}) {
  return {
    label,
    extent: [[null, y]],
    sample: svg("path.line", { class: look, d: "M0 7H28" }),
    draw: (plot) => [
      svg("path.line", { class: look, d: `M${plot.left} ${plot.y(y)}H${plot.right}` }),
      tag && svg("text.tag.ink.end", { x: plot.right - 5, y: plot.y(y) + 14 }, tag),
    ],
  };
}

/** @param {string | undefined} look */
const patch = (look) => svg("rect.area", { class: look, x: 2, y: 1, width: 24, height: 12 });

/** @type {(plot: Plot, point: number[]) => number[]} */
const pixels = (plot, [x, y]) => [plot.x(x), plot.y(y)];

/** @type {(plot: Plot, points: number[][]) => string} */
const path = (plot, points) => `M${points.map((point) => pixels(plot, point).join(" ")).join("L")}`;

/** @type {(plot: Plot, pixel: number[]) => boolean} */
const isWellInside = ({ left, right, top, bottom }, [x, y]) =>
  x > left + 20 && x < right - 20 && y > top + 10 && y < bottom - 10;

/**
 * The stretches between gaps.
 * @param {Point[]} points
 */
function runs(points) {
  /** @type {number[][][]} */
  const found = [[]];
  for (const point of points) {
    if (isKnown(point)) found.at(-1)?.push(point);
    else found.push([]);
  }
  return found.filter((run) => run.length > 0);
}
