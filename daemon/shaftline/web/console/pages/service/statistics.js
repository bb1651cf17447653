// The measured service parameters of a period, a voyage or a route.

import { get } from "../../core/api.js";
import { moment, number } from "../../core/format.js";
import { serviceParameters } from "../../figures/service-parameters.js";
import { choice, field, fields, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { notes, notice } from "../../parts/messages.js";
import { load } from "../../parts/slots.js";

const PERIODS = [30, 7, 90, 365];

export const statisticsView = () => load(() => get("logbook"), question);

/** @param {Api.LogbookOverview} logbook */
function question({ voyages, routes }) {
  /** @type {{ text: string, days?: number, route?: string, voyage?: string }[]} */
  const options = [
    ...PERIODS.map((days) => ({ text: `The last ${days} days`, days })),
    { text: "All that is recorded" },
    ...routes.map((route) => ({ text: `Route ${route}`, route })),
    ...voyages.map((voyage) => ({ text: `Voyage ${voyage}`, voyage })),
  ];
  return queryForm({
    content: fields(
      choice("of", "Of", options.map(({ text }, index) => [index, text])),
      field("start", "Or from, UTC", { type: "datetime-local" }),
      field("end", "to", { type: "datetime-local" }),
      submit("Show"),
    ),
    ask(values) {
      const { days, route, voyage } = options[values.number("of") ?? 0];
      const [start, end] = [values.time("start"), values.time("end")];
      return get("stats", { route, voyage, start, end, days: start ? null : days, whole_hours: true });
    },
    render,
    waitingFor: "The period is being analysed. A long one takes some seconds.",
  });
}

/** @param {Api.ServiceStatistics} result */
function render(result) {
  const { start, end, coverage, calm_reference } = result;
  return [
    notice(
      coverage.recorded_pct < 90 ? "caution" : "plain",
      `${moment(start)} to ${moment(end)}: ${number(coverage.recorded_pct, 1)} % is recorded, `,
      `and the ${number(coverage.under_way_h, 1)} hours under way count.`,
    ),
    coverage.under_way_h > 0 && serviceParameters(result),
    notes([calm_reference && `Calm water is from ${calm_reference}`, ...result.notes]),
  ];
}
