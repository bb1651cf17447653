// The demo's controls: the simulated ship's levers, her crew, her gauge's shunt, and the speed of her clock.

import { get, post } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { number } from "../core/format.js";
import { FRESH_MS, now, onChange, onTick } from "../core/state.js";
import { attempt } from "../parts/dialogs.js";

/** @typedef {Http.Answer<"get", "simulator">} SimulatorState */
/** @typedef {"engine_rpm" | "pitch_pct" | "rudder_deg"} LeverName */

const CLOCK_SPEEDS = [1, 5, 20, 60, 200, 1000];

/** @param {SimulatorState} first */
export function simulatorControls(first) {
  /** Counts the user's changes, so that a poll sent before one does not undo it. */
  let changes = 0;
  let sending = Promise.resolve();

  /** @param {Http.Body<"simulator">} change */
  function send(change) {
    changes += 1;
    sending = sending.then(() => attempt(() => post("simulator", {}, change)));
  }

  const topRpm = first.rpm_range[1];
  const levers = [
    lever("engine_rpm", "Engine", "rpm", [0, topRpm], topRpm < 300 ? 0.5 : 5, send),
    ...(first.pitch_range ? [lever("pitch_pct", "Pitch", "%", first.pitch_range, 0.5, send)] : []),
    lever("rudder_deg", "Rudder", "°", [-35, 35], 1, send),
  ];
  const crew = h("input", { name: "crew", type: "checkbox" });
  crew.onchange = () => send({ crew: crew.checked });
  const shunt = h("input", { name: "shunt", type: "checkbox" });
  shunt.onchange = () => send({ shunt: shunt.checked });
  const speeds = [...new Set([...CLOCK_SPEEDS, first.speed])].sort((a, b) => a - b);
  const speed = h("select", { name: "speed" }, speeds.map((value) => h("option", { value }, `× ${value}`)));
  speed.onchange = () => send({ speed: Number(speed.value) });
  const controls = h(
    "fieldset",
    { "aria-label": "The simulated ship's controls" },
    levers.map(({ element }) => element),
    h("label.checkbox", crew, "Crew follows orders"),
    h("label.checkbox", shunt, "Shunt on"),
    h("label.field", h("span", "Clock"), speed),
  );

  /** @param {SimulatorState} state */
  function follow(state) {
    for (const each of levers) each.follow(state);
    crew.checked = state.crew;
    shunt.checked = state.shunt;
    // Setting it again would disturb an open list.
    if (Number(speed.value) !== state.speed) speed.value = String(state.speed);
  }

  follow(first);
  onTick(async () => {
    const before = changes;
    await sending;
    const state = await get("simulator", {}, FRESH_MS).catch(() => null);
    if (state && before === changes) follow(state);
  });
  onChange(() => (controls.disabled = !now.connected));
  return controls;
}

/**
 * A slider. It follows the daemon's value, except while it is being dragged.
 * @param {LeverName} name
 * @param {string} title
 * @param {string} unit
 * @param {number[]} range
 * @param {number} step
 * @param {(change: Partial<Record<LeverName, number>>) => void} send
 */
function lever(name, title, unit, [min, max], step, send) {
  let isDragged = false;
  const reading = h("b", { "aria-hidden": "true" });
  const slider = h("input", { name, type: "range", min, max, step });
  const showReading = () => show(reading, `${number(slider.valueAsNumber, step < 1 ? 1 : 0)} ${unit}`);
  slider.oninput = () => {
    isDragged = true;
    showReading();
  };
  slider.onchange = () => {
    isDragged = false;
    send({ [name]: slider.valueAsNumber });
  };
  return {
    element: h("label.lever", { class: name }, h("span", title, reading), slider),
    /** @param {SimulatorState} state */
    follow(state) {
      if (!isDragged) slider.value = String(state[name]);
      showReading();
    },
  };
}
