// The daemon's state that every page needs, polled every second or so. Without a connection it is all null.

import { get, statusOf } from "./api.js";
import { keysOf } from "./objects.js";
import { ship } from "./ship.js";

/** @typedef {keyof typeof FEEDS} Feed */
/** @typedef {{ [Name in Feed]: Awaited<ReturnType<(typeof FEEDS)[Name]["ask"]>> | null }} Answers */

/** An answer that takes longer than this is not shown as live. */
export const FRESH_MS = 5000;

/** @type {Answers} */
const NOTHING = { live: null, trial: null, health: null, alarms: null, advice: null };

export const now = { connected: true, heardAt: Date.now(), ...NOTHING };

/** @type {(trial: { state: string } | null) => boolean} */
export const isUnderWay = (trial) => ["booked", "running", "paused"].includes(trial?.state ?? "");

/** @type {() => boolean} */
export const isLoadingUp = () => now.advice?.load_up?.state === "running";

export const unacknowledged = () => now.alarms?.standing.filter((alarm) => !alarm.acknowledged_at) ?? [];

const FEEDS = {
  live: { everyS: () => 1, ask: () => get("live", {}, FRESH_MS) },
  trial: { everyS: () => (isUnderWay(now.trial) ? 1 : 3), ask: currentTrial },
  health: { everyS: () => 2, ask: () => get("health", {}, FRESH_MS) },
  alarms: { everyS: () => 2, ask: () => get("alarms", { limit: 0 }, FRESH_MS) },
  advice: { everyS: () => (isLoadingUp() ? 1 : 3), ask: () => get("advice", {}, FRESH_MS) },
};

const events = new EventTarget();
/** @type {Set<string>} */
const pending = new Set();
/** @type {Map<Feed, symbol>} */
const lastSet = new Map();
let ticks = 0;

export async function startPolling() {
  await Promise.all(keysOf(FEEDS).map(refresh));
  new Worker(new URL("timer-worker.js", import.meta.url)).onmessage = tick;
  document.addEventListener("visibilitychange", tick);
}

/**
 * Call `listener` at once, and whenever `now` changes, until `signal` is aborted.
 * @param {() => unknown} listener
 * @param {AbortSignal} [signal]
 */
export function onChange(listener, signal) {
  events.addEventListener("change", listener, { signal });
  listener();
}

/**
 * Call `listener` once a second while the daemon answers, until `signal` is aborted.
 * @param {() => unknown} listener
 * @param {AbortSignal} [signal]
 */
export function onTick(listener, signal) {
  events.addEventListener("tick", listener, { signal });
}

/**
 * Use the answer to a command at once. A poll that was sent before it is then ignored.
 * @type {<Name extends Feed>(name: Name, value: Answers[Name]) => void}
 */
export function setFeed(name, value) {
  lastSet.set(name, Symbol());
  change({ [name]: value });
}

function tick() {
  ticks += 1;
  // This also catches a screen that has slept, whose values are old.
  if (Math.abs(Date.now() - now.heardAt) > FRESH_MS) disconnect();
  if (!now.connected) {
    unlessPending("ship", reconnect);
    return;
  }
  for (const name of keysOf(FEEDS)) {
    if (ticks % FEEDS[name].everyS() === 0) unlessPending(name, () => refresh(name));
  }
  events.dispatchEvent(new Event("tick"));
}

/** @type {(name: string, job: () => Promise<void>) => Promise<void>} */
async function unlessPending(name, job) {
  if (pending.has(name)) return;
  pending.add(name);
  await job().finally(() => pending.delete(name));
}

/** @param {Feed} name */
async function refresh(name) {
  const setBefore = lastSet.get(name);
  try {
    const value = await FEEDS[name].ask();
    if (name === "live") now.heardAt = Date.now();
    if (now.connected && setBefore === lastSet.get(name)) change({ [name]: value });
  } catch (error) {
    if (name === "live" || statusOf(error) === 0) disconnect();
    else change({ [name]: null });
  }
}

function disconnect() {
  change({ connected: false, ...NOTHING });
}

/** Reloads the page if the daemon came back as another release or another ship, or now needs a token. */
async function reconnect() {
  try {
    if (JSON.stringify(await get("ship", {}, FRESH_MS)) !== JSON.stringify(ship)) return location.reload();
    const answers = keysOf(FEEDS).map(async (name) => [name, await FEEDS[name].ask().catch(() => null)]);
    /** @type {Answers} */
    const fresh = Object.fromEntries(await Promise.all(answers));
    if (fresh.live) change({ ...fresh, connected: true, heardAt: Date.now() });
  } catch (error) {
    if (statusOf(error) === 401) location.reload();
  }
}

/** @param {Partial<typeof now>} values */
function change(values) {
  Object.assign(now, values);
  events.dispatchEvent(new Event("change"));
}

/**
 * Until there is a trial the list is polled instead, because a browser logs each 404 as an error.
 * @returns {Promise<Http.Answer<"get", "trials/{id}"> | null>}
 */
async function currentTrial() {
  const trials = now.trial ? null : await get("trials", {}, FRESH_MS).catch(() => null);
  return trials?.length === 0 ? null : get("trials/{id}", { id: "current" }, FRESH_MS);
}
