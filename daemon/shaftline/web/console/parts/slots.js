// Parts of a page that update themselves. Keep forms outside them: a slot is emptied when the connection is lost.

import { ApiError } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { now, onChange, onTick } from "../core/state.js";
import { empty } from "./layout.js";
import { refusal } from "./messages.js";

/** @import { Child } from "../core/dom.js" */

const NOT_LIVE = "Nothing is shown here until the daemon answers again, so that an old value is not mistaken for a live one.";

/** @type {WeakMap<HTMLElement, symbol>} */
const latestLoad = new WeakMap();

export const slot = () => h("div.stack");

export const working = (text = "Working…") => h("p.working", { role: "status" }, h("progress"), text);
const noConnection = () => empty("No connection", NOT_LIVE);

/**
 * Shows `render(now)` whenever the polled state changes.
 * @param {AbortSignal} signal
 * @param {(state: typeof now) => Child} render
 */
export function liveSlot(signal, render) {
  const place = slot();
  onChange(() => show(place, now.connected ? render(now) : noConnection()), signal);
  return place;
}

/**
 * Shows `render(answer)`, and asks again every few seconds. Its `refresh` asks at once.
 * @template Answer
 * @param {AbortSignal} signal
 * @param {number} everyS
 * @param {() => Promise<Answer>} ask
 * @param {(answer: Answer) => Child} render
 */
export function polledSlot(signal, everyS, ask, render) {
  const place = slot();
  let latest = 0;
  let waitS = 0;

  async function refresh() {
    const turn = ++latest;
    waitS = Infinity;
    const content = await answered(ask, render);
    if (turn !== latest) return;
    waitS = everyS;
    show(place, content);
  }

  onTick(() => !document.hidden && --waitS <= 0 && refresh(), signal);
  onChange(() => {
    if (now.connected) return;
    latest += 1;
    waitS = 0;
    show(place, noConnection());
  }, signal);
  if (now.connected) {
    show(place, working());
    refresh();
  }
  return Object.assign(place, { refresh });
}

/**
 * Shows `render(answer)` once, for an answer that does not go stale.
 * @template Answer
 * @param {() => Promise<Answer>} ask
 * @param {(answer: Answer) => Child} render
 * @param {HTMLElement} [place]
 * @param {string} [waitingFor] Shown until the answer comes.
 */
export function load(ask, render, place = slot(), waitingFor) {
  const turn = Symbol();
  latestLoad.set(place, turn);
  place.replaceChildren(working(waitingFor));
  answered(ask, render).then((content) => latestLoad.get(place) === turn && show(place, content));
  return place;
}

/** @type {<Answer>(ask: () => Promise<Answer>, render: (answer: Answer) => Child) => Promise<Child>} */
async function answered(ask, render) {
  try {
    return render(await ask());
  } catch (error) {
    // A bug in the console must not leave old values on the screen either.
    if (!(error instanceof ApiError)) reportError(error);
    return refusal(error);
  }
}
