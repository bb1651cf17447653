// The tables of a characteristic, whether it comes from a trial or from service.

import { h } from "../../core/dom.js";
import { axisLabel, number, significant, splitInterval } from "../../core/format.js";
import { aside, card } from "../../parts/layout.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";

/** @import { Column } from "../../parts/tables.js" */

const TABULATED = [
  ...["engine_rpm", "pitch_pct", "stw_knots", "engine_power_kw", "generator_power_kw", "fuel_kg_h"],
  ...["sfoc_g_kwh", "torque_knm", "engine_power_iso_kw", "fuel_iso_kg_h", "speed_correction_pct"],
];

/**
 * @param {{ number: number, flags: string[] }[]} points
 * @param {Record<string, string>[]} texts For each point, its means with their intervals.
 */
export function pointsTable(points, texts) {
  const rows = points.map(({ number, flags }, index) => ({ number, flags, text: texts[index] }));
  /** @type {(name: string) => Column<(typeof rows)[number]>} */
  const column = (name) =>
    numberColumn(axisLabel(name), ({ text }) => {
      const { value, margin } = splitInterval(text[name]);
      return [value, margin && h("small", `± ${margin}`)];
    });
  return table("Points", rows, [
    numberColumn("Point", (row) => row.number),
    ...TABULATED.filter((name) => texts.some((text) => name in text)).map(column),
    rows.some((row) => row.flags.length) && textColumn("Flags", (row) => row.flags.join("; ")),
  ]);
}

/**
 * @param {Record<string, Api.SurfaceFit>} surfaces
 * @param {Record<string, string>} equations
 */
export function equationsCard(surfaces, equations, title = "Equations") {
  const hasPitch = Object.values(surfaces)[0].factors.length > 1;
  return card(
    title,
    table("Equations", Object.entries(surfaces), [
      textColumn("Quantity", ([name]) => axisLabel(name)),
      textColumn("Equation", ([name]) => equations[name]),
      numberColumn("R²", ([, surface]) => number(surface.r2, 4)),
      numberColumn("Residual s.d.", ([, surface]) => significant(surface.residual_sd, 2)),
    ]),
    aside(
      `n is the engine speed in rpm${hasPitch ? ", and H the pitch in %" : ""}. A reduced quantity takes the reduced `,
      "engine speed. The equations hold only in the valid region.",
    ),
  );
}
