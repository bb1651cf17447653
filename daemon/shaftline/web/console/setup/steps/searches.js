// The searches for displayed values that are under way.

import { get, post, remove } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { button, choice, field, submit } from "../../parts/controls.js";
import { attempt, confirmThen } from "../../parts/dialogs.js";
import { buttons, card } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { slot } from "../../parts/slots.js";
import { table, textColumn } from "../../parts/tables.js";
import { slowForm } from "../progress.js";
import { asked, questions } from "../questions.js";

/** @import { FormValues } from "../../parts/forms.js" */
/** @import { Column } from "../../parts/tables.js" */

/** @param {Api.DisplayField[]} display */
export const displayFields = (display) =>
  questions(
    display.map(({ name, label, units }) => [
      asked(field(name, units.length > 1 ? label : `${label}, ${units[0]}`, { required: true, inputmode: "decimal" })),
      units.length > 1
        ? asked(choice(`${name}-unit`, `Unit of ${label.toLowerCase()}`, units.map((unit) => [unit, unit])))
        : h("input", { type: "hidden", name: `${name}-unit`, value: units[0] }),
    ]),
  );

/** @type {(display: Api.DisplayField[], values: FormValues) => Record<string, string>} */
export const displayed = (display, values) => Object.fromEntries(display.map(({ name }) => [name, values.text(name)]));

/** @type {(shown: Record<string, string>, index: number) => Column<Api.FoundNumber>} */
const readingColumn = (shown, index) =>
  textColumn(`Reading ${index + 1}`, ({ name, gives }) => [h("span.whole", gives[index]), h("small", `display: ${shown[name]}`)]);

/** @param {(outcome: Api.SetupOutcome) => unknown} onAccepted */
export function searchesSlot(onAccepted) {
  const place = slot();

  /** A search that has not changed keeps its card, and so what was typed in it. */
  async function refresh() {
    const cards = (await get("setup/searches")).map((search) => {
      const key = `${search.number}-${search.readings.length}`;
      return place.querySelector(`[data-key="${key}"]`) ?? h("article", { "data-key": key, "aria-label": `Search for ${search.title}` }, searchCard(search));
    });
    place.replaceChildren(...cards);
  }

  /** @type {(search: Api.SearchView, option: number) => unknown} */
  function use({ number, readings, certainty, text }, option) {
    const accept = () => post("setup/searches/{number}/accept", { number, option, readings: readings.length }).then(onAccepted).then(refresh);
    if (certainty === "confirmed") return attempt(accept);
    const advice = "If you use it now, compare its value with the display at another load.";
    return confirmThen(accept, { title: "This is not confirmed", text: `${text} ${advice}`, yes: "Use it all the same" });
  }

  /** @param {Api.SearchView} search */
  function searchCard(search) {
    const { number, display, readings, options } = search;
    const isConfirmed = search.certainty === "confirmed";
    const rows = options.flatMap((parts, option) => parts.map((part, index) => ({ ...part, option: index === 0 ? option : null })));
    const discard = () => attempt(() => remove("setup/searches/{number}", { number }).then(refresh));
    /** @param {number} option */
    const useButton = (option) => button(isConfirmed ? "Use this" : "Use this…", () => use(search, option), { class: isConfirmed ? "primary whole" : "small" });
    return card(
      null,
      h("div.spread", h("div", h("h2", `Search: ${search.title}`), h("small", search.where)), button("Discard", discard, { class: "small" })),
      notice(search.tone, search.text),
      rows.length > 0 &&
        table("Places that fit", rows, [
          display.length > 1 && textColumn("Number", (row) => row.label),
          textColumn("Where", (row) => row.place),
          ...readings.map(readingColumn),
          textColumn("", (row) => row.option !== null && useButton(row.option)),
        ]),
      !isConfirmed &&
        slowForm(
          (values) => post("setup/searches/{number}/readings", { number }, { shown: displayed(display, values) }).then(refresh),
          h("h3", "At another load, the display shows"),
          displayFields(display),
          buttons(submit("Compare")),
        ),
    );
  }

  attempt(refresh);
  return Object.assign(place, { refresh });
}
