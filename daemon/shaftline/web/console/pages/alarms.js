// Alarms: those that call for attention, the past ones, and all else that has happened.

import { get, post } from "../core/api.js";
import { h } from "../core/dom.js";
import { capital, duration, moment, number, position } from "../core/format.js";
import { setFeed } from "../core/state.js";
import { button, textField } from "../parts/controls.js";
import { attempt, confirmThen } from "../parts/dialogs.js";
import { card, empty } from "../parts/layout.js";
import { notice, verdict } from "../parts/messages.js";
import { liveSlot, polledSlot } from "../parts/slots.js";
import { table, textColumn } from "../parts/tables.js";

/** @import { Visit } from "../core/router.js" */
/** @typedef {(alarm: Api.Alarm, reason?: string) => Promise<void>} Acknowledge */

const TONES = /** @type {const} */ ({ alarm: "bad", warning: "caution", info: "plain" });
const SHOWN = 30;

/** @param {Visit} visit */
export function alarmsPage({ signal }) {
  const past = polledSlot(signal, 10, () => get("alarms", { limit: SHOWN }), ({ history }) => history.length > 0 && card("History", alarmTable(history)));

  /** @type {Acknowledge} */
  async function acknowledge({ number }, reason) {
    await post("alarms/{number}/acknowledge", { number }, { reason });
    setFeed("alarms", await get("alarms", { limit: 0 }));
    past.refresh();
  }

  return [
    h("h1.unseen", "Alarms"),
    liveSlot(signal, ({ alarms }) => alarms && standing(alarms.standing, acknowledge)),
    past,
    polledSlot(signal, 10, () => get("events", { limit: SHOWN }), (events) => card("Events", eventTable(events))),
  ];
}

/**
 * @param {Api.Alarm[]} alarms
 * @param {Acknowledge} acknowledge
 */
function standing(alarms, acknowledge) {
  if (alarms.length === 0) return empty("No alarm", "Nothing calls for attention.");
  /** @param {Api.Alarm} alarm */
  const explain = (alarm) =>
    confirmThen((values) => acknowledge(alarm, values.text("reason")), {
      title: "Why was the power limit exceeded?",
      text: "The reason is kept with the time, the position and the duration.",
      content: [textField("reason", "Reason", { required: true, maxlength: 1000 })],
      yes: "Acknowledge",
    });
  /** @param {Api.Alarm} alarm */
  const action = (alarm) =>
    alarm.needs_reason
      ? button("Give the reason…", () => explain(alarm), { class: "primary large" })
      : !alarm.acknowledged_at && button("Acknowledge", () => attempt(() => acknowledge(alarm)), { class: "primary large" });
  return alarms.map((alarm) =>
    h(
      "div",
      { "data-key": alarm.number },
      notice(
        alarm.active ? TONES[alarm.severity] : "plain",
        h(
          "div.spread",
          h("div", h("p.lead", h("strong", alarm.text)), h("p", `${state(alarm)}. Began ${moment(alarm.began_at)}. ${details(alarm)}`)),
          action(alarm),
        ),
      ),
    ),
  );
}

/** @param {Api.Alarm} alarm */
const state = (alarm) => (alarm.active ? "Active" : "Cleared") + (alarm.acknowledged_at ? ", acknowledged" : "");

/** @param {Api.Alarm} alarm */
const details = (alarm) =>
  [
    alarm.peak != null && `Highest: ${number(alarm.peak)} ${alarm.peak_unit}.`,
    position(alarm) && `At ${position(alarm)}.`,
    alarm.reason && `Reason: ${alarm.reason}`,
  ]
    .filter(Boolean)
    .join(" ");

/** @param {Api.Alarm[]} alarms */
export const alarmTable = (alarms) =>
  table(
    "Alarms",
    alarms,
    [
      textColumn("Began", (alarm) => h("span.whole", moment(alarm.began_at))),
      textColumn("Lasted", (alarm) => h("span.whole", duration(alarm.duration_s))),
      textColumn("Alarm", (alarm) => [verdict(TONES[alarm.severity], alarm.text), h("small", details(alarm))]),
      textColumn("State", state),
    ],
  );

/** @param {Api.ListedEvent[]} events */
const eventTable = (events) =>
  table(
    "Events",
    events,
    [
      textColumn("Time", (event) => h("span.whole", moment(event.time))),
      textColumn("Of", (event) => capital(event.kind.replaceAll("_", " "))),
      textColumn("Event", (event) => (event.severity === "info" ? event.text : verdict(TONES[event.severity], event.text))),
    ],
  );
