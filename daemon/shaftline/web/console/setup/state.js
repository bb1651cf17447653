// How far set-up has come, and the live values of the instruments.

import { ApiError, get, post, statusOf } from "../core/api.js";
import { show } from "../core/dom.js";
import { ship } from "../core/ship.js";
import { notice, refusal } from "../parts/messages.js";
import { slot, working } from "../parts/slots.js";

/** @import { Child } from "../core/dom.js" */

const WATCH_EVERY_MS = 1000;
const GONE = "Set-up does not answer. Start it again with “shaftline setup”; all that was saved is kept.";
const events = new EventTarget();

export const setup = /** @type {Http.Answer<"get", "setup">} */ ({});

/** @param {number} ms */
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export async function refreshSetup() {
  Object.assign(setup, await get("setup"));
  ship.ship = setup.ship || "Set-up";
  events.dispatchEvent(new Event("change"));
}

/**
 * Call `listener` at once, and after each change to the file.
 * @param {() => unknown} listener
 * @param {AbortSignal} [signal]
 */
export function onSetupChange(listener, signal) {
  events.addEventListener("change", listener, { signal });
  listener();
}

/**
 * Shows `render` of the instruments' values each second, and at once after a change to the file.
 * @param {AbortSignal} signal
 * @param {(bench: Api.BenchView) => Child} render
 */
export function watchedSlot(signal, render) {
  const place = slot();
  let latest = 0;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  let timer;

  async function watch() {
    const turn = ++latest;
    clearTimeout(timer);
    const answer = await post("setup/watch", {}).catch((/** @type {ApiError} */ error) => error);
    if (turn !== latest || signal.aborted) return;
    timer = setTimeout(watch, WATCH_EVERY_MS);
    if (answer instanceof ApiError) show(place, statusOf(answer) ? refusal(answer) : notice("bad", GONE));
    else show(place, render(answer));
    place.dispatchEvent(new Event("drawn"));
  }

  signal.addEventListener("abort", () => clearTimeout(timer));
  show(place, working("Opening the instruments…"));
  onSetupChange(watch, signal);
  return place;
}
