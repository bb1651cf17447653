// Plays a sound for each new order, each new alarm and the end of a trial, whichever page is open.

import { keysOf } from "../core/objects.js";
import { play } from "../core/sound.js";
import { now, onChange, unacknowledged } from "../core/state.js";

/** @import { Tune } from "../core/sound.js" */

/**
 * For each sound, what calls for it now. It is played when an item is new.
 * @type {Record<Tune, (state: typeof now) => unknown[]>}
 */
const CAUSES = {
  alarm: ({ connected, trial, advice }) => [
    !connected && "lost",
    trial?.progress?.overload && "overload",
    advice?.load_up?.warning,
    ...unacknowledged().map((alarm) => alarm.number),
  ],
  order: ({ trial, advice }) => [
    trial?.state === "running" && trial.progress?.instruction,
    trial?.progress?.advice && "turn",
    trial?.progress?.offer && "offer",
    trial?.progress?.hindrance && "hindrance",
    advice?.load_up?.order_rpm,
  ],
  finished: ({ trial, advice }) => [
    trial?.state === "complete" && trial.id,
    advice?.load_up?.state === "complete" && "load-up",
  ],
};

export function startAnnouncer() {
  /** @type {Partial<Record<Tune, unknown[]>>} */
  const before = {};
  onChange(() => {
    const tunes = keysOf(CAUSES).filter((tune) => {
      const [earlier, present] = [before[tune], CAUSES[tune](now).filter(Boolean)];
      // Remember across a lost connection, so that reconnecting does not repeat the sounds.
      before[tune] = now.connected ? present : [...new Set([...(earlier ?? []), ...present])];
      return earlier && present.some((each) => !earlier.includes(each));
    });
    if (tunes.length) play(tunes[0]);
  });
}
