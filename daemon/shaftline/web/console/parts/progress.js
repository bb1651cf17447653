// How far a long job of the daemon's has come.

import { h } from "../core/dom.js";

/**
 * Without a `total` the bar only shows that work goes on.
 * @param {Api.JobProgress} progress
 * @param {(count: number) => string} [amount] Writes a count with its unit.
 */
export function jobProgress({ stage, done, total }, amount = String) {
  const count = done ? `: ${amount(done)}${total ? ` of ${amount(total)}` : ""}` : "…";
  return h(
    "section.card",
    { role: "status" },
    h("p.headline", stage, count),
    h("progress.whole-width", { "aria-label": stage, ...(done != null && total ? { value: done, max: total } : {}) }),
  );
}
