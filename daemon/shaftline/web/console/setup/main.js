// Set-up, which `shaftline setup` serves until the daemon takes its port over.

import { statusOf } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { route, startRouter } from "../core/router.js";
import { isNight, toggleTheme } from "../core/theme.js";
import { button } from "../parts/controls.js";
import { confirmThen } from "../parts/dialogs.js";
import { empty, link } from "../parts/layout.js";
import { messageOf, notice } from "../parts/messages.js";
import { hasUnsavedAnswers } from "./questions.js";
import { onSetupChange, refreshSetup, setup } from "./state.js";
import { channelsStep } from "./steps/channels.js";
import { checkStep } from "./steps/check.js";
import { instrumentsStep } from "./steps/instruments.js";
import { shipStep } from "./steps/ship.js";
import { torqueStep } from "./steps/torque.js";
import { trialStep } from "./steps/trial.js";

/** @import { Page } from "../core/router.js" */

/** @type {Record<string, Page>} */
const STEPS = {
  ship: { title: "Ship", open: shipStep },
  instruments: { title: "Instruments", open: afterShip(instrumentsStep) },
  channels: { title: "Channels", open: afterShip(channelsStep) },
  torque: { title: "Torque", open: afterShip(torqueStep) },
  trial: { title: "Trial", open: afterShip(trialStep) },
  check: { title: "Check", open: afterShip(checkStep) },
};

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(open: Page["open"]) => Page["open"]} */
function afterShip(open) {
  return (visit) => {
    if (setup.done.includes("ship")) return open(visit);
    if (setup.mistakes.length > 0) return empty("The file has mistakes", "Mend them in an editor, and reload this page.");
    return empty("First the ship", "This step needs her name and her engine.", link("ship", "Go to step 1"));
  };
}

/** @param {MouseEvent} event */
function askBeforeLeaving(event) {
  const target = event.target instanceof Element ? event.target.closest("a") : null;
  if (!target || !hasUnsavedAnswers()) return;
  event.preventDefault();
  confirmThen(() => location.assign(target.href), {
    title: "Leave without saving?",
    text: "What you typed in this step is not saved yet.",
    yes: "Leave",
    no: "Stay",
    isGrave: true,
  });
}

function drawFrame() {
  /** @type {(entry: [string, Page], index: number) => HTMLElement} */
  const stepLink = ([name, { title }], index) =>
    h(
      "a",
      { href: `#/${name}`, "aria-current": name === route().page && "step" },
      setup.done.includes(name) ? h("span.done", { role: "img", "aria-label": "Done:" }, "✓") : index + 1,
      ` ${title}`,
    );
  const changeTheme = () => {
    toggleTheme();
    drawFrame();
  };
  show(part("simulated"), setup.simulated && [h("strong", "Simulated ship"), " Nothing here is measured at sea."]);
  show(
    part("header"),
    h("div.name", h("strong", setup.ship || "New ship"), h("span", "Shaftline set-up")),
    h("nav", { "aria-label": "Steps" }, Object.entries(STEPS).map(stepLink)),
    button(isNight() ? "Day" : "Night", changeTheme, { title: "Change the theme" }),
  );
  show(part("strips"), setup.mistakes.length > 0 && notice("bad", [`${setup.file} has mistakes:`, ...setup.mistakes].join("\n")));
}

try {
  await refreshSetup();
  onSetupChange(drawFrame);
  addEventListener("hashchange", drawFrame);
  addEventListener("click", askBeforeLeaving);
  addEventListener("beforeunload", (event) => hasUnsavedAnswers() && event.preventDefault());
  startRouter(part("page"), STEPS);
} catch (error) {
  const advice = "To change the set-up, stop Shaftline and run “shaftline setup”.";
  const answer = statusOf(error)
    ? empty("Shaftline is running", advice, h("a.button", { href: "./" }, "Open the console"))
    : empty("No connection", messageOf(error));
  show(part("page"), answer);
}
