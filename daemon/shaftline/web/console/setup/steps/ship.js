// Step 1: the ship's particulars.

import { get, post, remove } from "../../core/api.js";
import { button, submit } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { aside, card } from "../../parts/layout.js";
import { load, slot } from "../../parts/slots.js";
import { intro, savedForm } from "../questions.js";
import { refreshSetup, setup } from "../state.js";

export function shipStep() {
  const place = slot();
  /** @type {() => HTMLElement} */
  const draw = () => load(() => get("setup/forms/{step}", { step: "ship" }), (sheets) => sheets.map(particulars), place);

  /** @param {Promise<unknown>} change */
  const redrawAfter = (change) => change.then(refreshSetup).then(draw);

  const askToRemove = () =>
    confirmThen(() => redrawAfter(remove("setup/shafts", {})), {
      title: "Remove the last shaft?",
      text: "Its engine, gauge and channels go from the file.",
      yes: "Remove",
      isGrave: true,
    });

  /** @param {Api.SetupForm} sheet */
  const particulars = (sheet) =>
    card(
      null,
      savedForm(
        "ship",
        sheet,
        (pressed) => (pressed === "shaft" ? redrawAfter(post("setup/shafts", {})) : location.assign("#/instruments")),
        submit("Save and go on"),
        submit("Save, and add another shaft", { class: "apart", value: "shaft" }),
        setup.shafts > 1 && button("Remove the last shaft…", askToRemove),
      ),
    );

  return [
    intro("The ship", "Have the engine's rating plate at hand. Only what is marked * is needed now."),
    draw(),
    aside(`Each step is saved in ${setup.file}, so you can stop and come back.`),
  ];
}
