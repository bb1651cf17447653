// Step 2: the instruments, with what each gives now.

import { get, post, remove } from "../../core/api.js";
import { h, show } from "../../core/dom.js";
import { count, sentence } from "../../core/format.js";
import { button } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { aside, buttons, card, facts } from "../../parts/layout.js";
import { notice, verdict } from "../../parts/messages.js";
import { load, slot } from "../../parts/slots.js";
import { linkFields, typedLink } from "../link-fields.js";
import { intro, next, questions } from "../questions.js";
import { refreshSetup, watchedSlot } from "../state.js";
import { addingCard } from "./adding.js";
import { searchesSlot } from "./searches.js";

/** @import { Visit } from "../../core/router.js" */

/** @param {Visit} visit */
export function instrumentsStep({ signal }) {
  const adding = slot();
  const outcome = h("div.outcome", { role: "status" });
  const searches = searchesSlot(done);
  const drawAdding = () => load(() => get("setup/choices"), (choices) => addingCard(choices, done, searchBegun), adding);

  /** @param {Api.SetupOutcome} answer */
  async function done({ text }) {
    await refreshSetup();
    drawAdding();
    show(outcome, notice("good", text));
    outcome.scrollIntoView({ block: "nearest" });
  }

  async function searchBegun() {
    show(outcome);
    drawAdding();
    await searches.refresh();
    searches.lastElementChild?.scrollIntoView({ block: "nearest" });
  }

  return [
    intro(
      "Instruments",
      "Add each one that gives rpm, pitch, torque, fuel flow or navigation data. Set-up opens only the links that you name, and only reads.",
    ),
    drawAdding(),
    outcome,
    searches,
    watchedSlot(signal, ({ instruments }) =>
      card("Connected now", instruments.length > 0 ? instruments.map(instrument) : aside("None yet. Add the first one above.")),
    ),
    next("channels", "Channels"),
  ];
}

/** @param {Api.LiveInstrument} it */
const instrument = (it) =>
  h(
    "article.instrument",
    { "data-key": it.name, "aria-label": it.name },
    h(
      "div.spread",
      h("div", h("h3", it.name), h("small", `${it.kind} · ${it.link}`)),
      buttons(
        button("Change the link…", () => askForLink(it), { class: "small" }),
        button("Remove…", () => askToRemove(it), { class: "small" }),
      ),
    ),
    it.ok ? verdict("good", `Reading ${count(it.fields.length, "value")}.`) : verdict("caution", sentence(it.detail)),
    it.fields.length > 0 && facts(it.fields),
  );

/** @param {Api.LiveInstrument} it */
const askForLink = ({ name, link }) =>
  confirmThen((values) => post("setup/instruments/link", { name }, typedLink(values)).then(refreshSetup), {
    title: `The link of ${name}`,
    content: [questions(linkFields([], "As in the link", link))],
    yes: "Save and open it",
  });

/** @param {Api.LiveInstrument} it */
const askToRemove = ({ name }) =>
  confirmThen(() => remove("setup/instruments", { name }).then(refreshSetup), {
    title: `Remove ${name}?`,
    text: "The channels that it feeds are cleared too.",
    yes: "Remove",
    isGrave: true,
  });
