// Step 6: the check of everything, and the start of the daemon.

import { get, post, statusOf } from "../../core/api.js";
import { h, show } from "../../core/dom.js";
import { sentence } from "../../core/format.js";
import { button } from "../../parts/controls.js";
import { attempt, confirmThen } from "../../parts/dialogs.js";
import { aside, buttons, card, foldedCard } from "../../parts/layout.js";
import { notice, refusal, warnings } from "../../parts/messages.js";
import { slot, working } from "../../parts/slots.js";
import { withProgress } from "../progress.js";
import { findingsTable, intro } from "../questions.js";
import { pause, refreshSetup, setup } from "../state.js";

const ASK_EVERY_MS = 500;
const AFTERWARDS = "The console then opens here. Before the first trial, zero the torque with the shaft stopped; its Trial page leads you through that.";

export function checkStep() {
  const [progress, place] = [slot(), slot()];
  const again = () => button("Check again", check);

  async function check() {
    show(place);
    try {
      show(place, findings(await withProgress(progress, post("setup/check", {}))));
    } catch (error) {
      show(place, refusal(error), buttons(again()));
    }
  }

  async function start() {
    const { url } = await post("setup/start", {});
    if (new URL(url).port !== location.port || new URL(url).protocol !== location.protocol) {
      show(place, card("Shaftline is starting", aside("If the console does not open, see the terminal."), buttons(h("a.button.primary", { href: url }, "Open the console"))));
    } else {
      show(place, working("Starting Shaftline…"));
      awaitDaemon().then(check);
    }
  }

  const startAnyway = () =>
    confirmThen(start, {
      title: "Start with failed checks?",
      text: "What fails will be missing or wrong in the console until it is mended.",
      yes: "Start",
    });

  /** @param {Api.SetupVerdict} verdict */
  const findings = (verdict) => [
    setup.failure && notice("bad", `Shaftline did not start. ${sentence(setup.failure)}`),
    notice(verdict.ok ? "good" : "bad", verdict.text),
    warnings(verdict.lacking),
    buttons(
      verdict.ok
        ? button("Start Shaftline", () => attempt(start), { class: "primary large" })
        : button("Start Shaftline all the same…", startAnyway),
      again(),
    ),
    aside(AFTERWARDS),
    card(null, Object.entries(verdict.findings).map(([kind, rows]) => findingsTable(kind, rows))),
    foldedCard("The file", aside(setup.file), h("pre", { tabindex: 0 }, verdict.file_text)),
  ];

  check();
  return [intro("Check and start", "Each instrument, channel and database is tried, and the values against each other."), progress, place];
}

/** Opens the console once the daemon has the port. It returns if set-up has come back instead. */
async function awaitDaemon() {
  for (;;) {
    await pause(ASK_EVERY_MS);
    try {
      if (!(await get("setup")).starting) return await refreshSetup();
    } catch (error) {
      if (statusOf(error)) return new Promise(() => location.replace("./"));
    }
  }
}
