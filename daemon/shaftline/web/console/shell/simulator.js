// The banner of a simulated ship and, in the demo, her controls.

import { get } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { ship } from "../core/ship.js";
import { simulatorControls } from "./simulator-controls.js";

/**
 * @param {HTMLElement} banner
 * @param {HTMLElement} footer
 */
export async function startSimulator(banner, footer) {
  if (!ship.simulated) return;
  const warning = [h("strong", "Simulated ship"), " Nothing here was measured at sea."];
  show(banner, warning);
  const state = await get("simulator").catch(() => null);
  if (!state) return;
  show(banner, warning, ` ${sentence(state.sea)}`);
  footer.append(simulatorControls(state));
}
