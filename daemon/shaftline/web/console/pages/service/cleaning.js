// When a cleaning of the hull pays.

import { get } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, number } from "../../core/format.js";
import { fields, numberField, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { card, facts } from "../../parts/layout.js";
import { notes } from "../../parts/messages.js";

/** @param {Api.CleaningAdvice | null} configured */
export const cleaningForm = (configured) =>
  queryForm({
    content: fields(
      numberField("cleaning_price", "Price of a cleaning", { min: 1, value: configured?.cleaning_price }),
      numberField("fuel_price_per_t", "Price of a tonne of fuel", { min: 1, value: configured?.fuel_price_per_t }),
      submit("When does a cleaning pay?"),
    ),
    async ask(values) {
      const prices = values.numbers("cleaning_price", "fuel_price_per_t");
      const isConfigured =
        prices.cleaning_price === configured?.cleaning_price && prices.fuel_price_per_t === configured?.fuel_price_per_t;
      return isConfigured ? configured : (await get("trend", { ...prices, whole_hours: true })).cleaning;
    },
    render: (advice) => advice && cleaningCard(advice),
    waitingFor: "The record is being analysed with these prices.",
  });

/** @param {Api.CleaningAdvice} advice */
const cleaningCard = ({ verdict, payback, best_interval, due_in, at_sea_pct }) =>
  card(
    "Cleaning the hull",
    h("p.lead", verdict),
    facts([
      ["It pays for itself in", payback && capital(payback.text)],
      ["Best time between cleanings", best_interval && capital(best_interval.text)],
      ["The next is due in", due_in && capital(due_in.text)],
    ]),
    notes([
      `For a ship at sea ${number(at_sea_pct)} % of the time, as recorded, and a cleaning that takes off all that has grown since the last`,
      "Intervals are 95 %",
    ]),
  );
