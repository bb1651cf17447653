// A trial's result in calm water, and how the day's weather was taken out of it.

import { h } from "../../core/dom.js";
import { quantity, sentence } from "../../core/format.js";
import { aside, card, columns } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { figures, intervalFigureOf } from "../../parts/readouts.js";
import { intervalCell, numberColumn, table, textColumn } from "../../parts/tables.js";

/**
 * Speed, power and fuel at the middle of the trial.
 * @param {Api.CalmWaterDisplay} calm
 * @param {string} conditions
 */
export function calmWaterHeadline({ setting, centre, summary, generator }, conditions) {
  const shown = Object.entries(centre).map(([name, { calm_water, as_sailed }]) =>
    intervalFigureOf(name, calm_water, `As sailed: ${as_sailed} ${quantity(name).unit}`),
  );
  return [h("h2", `${conditions}, at ${setting}`), figures(shown), h("p", summary, generator && ` ${generator}`)];
}

/**
 * @param {Api.CalmWaterDisplay} calm
 * @param {boolean} isLogOut Whether the speed log is beyond its stated limit.
 */
export function weatherCards({ corrections, legs, log_check, needs }, isLogOut) {
  return [
    columns(
      card(
        "Correction to calm water",
        correctionTable(corrections),
        aside("At the same levers, as a mean over the points. Intervals are 95 %."),
      ),
      card("Legs and the speed log", legTable(legs), isLogOut ? notice("caution", log_check) : h("p", log_check)),
    ),
    needs.length > 0 && card("For narrower intervals", h("ul.bullets", needs.map((text) => h("li", sentence(text))))),
  ];
}

/** @param {Api.CorrectionText[]} corrections */
const correctionTable = (corrections) =>
  table(
    "Correction by cause",
    corrections,
    [
      textColumn("Cause", (row) => row.cause),
      numberColumn("Speed, %", (row) => intervalCell(row.speed_pct)),
      numberColumn("Propeller power, %", (row) => row.power_pct),
    ],
    (row) => ({ class: row === corrections.at(-1) && "total" }),
  );

/** @param {Api.LegText[]} legs */
const legTable = (legs) =>
  table("Legs", legs, [
    numberColumn("Leg", (leg) => leg.number),
    numberColumn("Heading, °", (leg) => leg.heading_deg),
    textColumn("Points", (leg) => leg.points),
    numberColumn("Wind, m/s", (leg) => leg.wind_m_s),
    numberColumn("Off the bow, °", (leg) => leg.wind_off_bow_deg),
    numberColumn("Waves, m", (leg) => leg.wave_height_m),
  ]);
