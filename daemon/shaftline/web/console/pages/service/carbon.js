// The year's carbon intensity, its forecast, and the fuel of each consumer.

import { chart } from "../../chart/chart.js";
import { level, line } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { number } from "../../core/format.js";
import { choice, fields, numberField, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { buttons, card, link } from "../../parts/layout.js";
import { notes, notice, warnings } from "../../parts/messages.js";
import { figure, figures, intervalFigure } from "../../parts/readouts.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";

export const CONSUMERS = /** @type {const} */ ([
  ["auxiliary", "Auxiliary engines"],
  ["boiler", "Boilers"],
  ["other", "Other consumers"],
  ["main", "Main engines"],
]);
const WANTED = /** @type {const} */ ([["A", "A"], ["B", "B"], ["C", "C"], ["D", "D"]]);
const UNIT = "g CO₂/(t·nm)";

export const carbonView = () =>
  queryForm({
    content: fields(
      numberField("year", "Year, if not the latest", { min: 2000, step: 1 }),
      choice("wanted_rating", "Rating to keep", [["", "As configured"], ...WANTED]),
      submit("Show"),
    ),
    ask: (values) => get("carbon", { year: values.number("year"), wanted_rating: values.option("wanted_rating", WANTED), whole_hours: true }),
    render,
    waitingFor: "The year is being added up. This takes some seconds.",
  });

/** @param {Api.CarbonRating} result */
function render(result) {
  const { verdict, attained, rating, required, forecast, keeping, is_lower_bound, wanted_rating } = result;
  const worst = forecast?.ratings.at(-1) ?? rating;
  const tone = !worst ? "plain" : worst > wanted_rating || is_lower_bound ? "caution" : "good";
  const bound = is_lower_bound && "A lower bound";
  return [
    notice(tone, h("p.lead", verdict), keeping?.advice.map((words) => h("p", words))),
    card(
      `Carbon intensity in ${result.year}`,
      figures(
        figure("Attained", number(attained, 2), UNIT, rating && `Rating ${rating}`, bound),
        forecast && intervalFigure("At the year's end", forecast.text, UNIT, bound),
        figure("Required", number(required, 2), UNIT),
        figure("CO₂", number(result.co2_t), "t", `over ${number(result.distance_nm)} nm`),
      ),
      warnings(result.missing),
      course(result),
      notes(result.notes),
    ),
    card("Fuel by consumer", fuelTable(result.fuel), buttons(link("service/logbook", "Type a day's fuel"))),
  ];
}

/** @param {Api.CarbonRating} result */
const course = ({ course, boundaries }) =>
  course.length > 1 &&
  chart({
    title: "The year's intensity, day by day",
    x: { isTime: true, margin: 0.02 },
    y: { label: `CII so far, ${UNIT}`, margin: 0.08 },
    marks: [
      boundaries.map((end, index) => level(end, { tag: "ABCD"[index] })),
      line(course, { look: "fuel bold" }),
    ],
  });

/** @param {Api.YearsFuel[]} rows */
const fuelTable = (rows) =>
  table("Fuel by consumer", rows, [
    textColumn("Consumer", (row) => CONSUMERS.find(([name]) => name === row.consumer)?.[1]),
    textColumn("Grade", (row) => row.grade),
    numberColumn("Burnt, t", (row) => number(row.fuel_t, 1)),
    numberColumn("Not under way, t", (row) => number(row.not_under_way_t, 1)),
    numberColumn("CO₂, t", (row) => number(row.co2_t, 1)),
  ]);
