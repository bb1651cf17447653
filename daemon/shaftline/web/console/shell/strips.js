// What must be seen on every page: a lost connection, an alarm, and an order.

import { h, show } from "../core/dom.js";
import { count, duration } from "../core/format.js";
import { route } from "../core/router.js";
import { now, onChange, unacknowledged } from "../core/state.js";
import { sign } from "../parts/messages.js";

/** @param {HTMLElement} place */
export function startStrips(place) {
  const draw = () => show(place, now.connected ? [alarm(), order()] : lost());
  onChange(draw);
  addEventListener("hashchange", draw);
}

function lost() {
  const silence = duration((Date.now() - now.heardAt) / 1000);
  return h(
    "div.strip.lost",
    { role: "alert", "data-key": "lost" },
    h("strong", "✕ No connection to Shaftline. "),
    "Nothing here is live, and no alarm will show. ",
    h("span", { "aria-hidden": "true" }, `Last heard ${silence} ago.`),
  );
}

function alarm() {
  const calling = unacknowledged();
  const shown = calling.length ? calling : (now.alarms?.standing ?? []).filter((each) => each.severity === "alarm");
  if (shown.length === 0) return null;
  const gravest = shown.find((each) => each.active && each.severity === "alarm") ?? shown[0];
  const tone = gravest.active && gravest.severity === "alarm" ? "bad" : "caution";
  return h(
    "a.strip",
    { href: "#/alarms", class: tone, "data-key": "alarm" },
    sign(tone),
    h("span", { role: "alert" }, !gravest.active && "Cleared: ", gravest.text),
    h("b", calling.length ? `${count(calling.length, "alarm")} to acknowledge` : "Acknowledged"),
  );
}

function order() {
  const { page, view } = route();
  /** @type {(path: string, text: string) => HTMLElement} */
  const strip = (path, text) => h("a.strip.plain", { href: `#/${path}`, "data-key": "order" }, h("strong", `▶ ${text}`));
  const { state, progress } = now.trial ?? {};
  if (page !== "trial" && state === "running") {
    const call = progress?.hindrance || progress?.offer ? " · It is held up" : progress?.advice ? " · Time to turn" : "";
    return strip("trial", progress?.overload ?? `${progress?.instruction ?? "Trial"}${call}`);
  }
  if (page !== "trial" && state === "paused") return strip("trial", "The trial is paused");
  const guide = now.advice?.load_up;
  if (view !== "load-up" && guide?.state === "running") {
    return strip("advice/load-up", `Load-up: ${guide.warning ?? guide.instruction}`);
  }
  return null;
}
