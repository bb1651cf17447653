// Trial: the readiness check until one is under way, and then its orders.

import { h } from "../../core/dom.js";
import { isUnderWay, now, onChange } from "../../core/state.js";
import { liveSlot } from "../../parts/slots.js";
import { preparation } from "./preparation.js";
import { underWay } from "./under-way.js";

/** @import { Visit } from "../../core/router.js" */

/** @param {Visit} visit */
export function trialPage({ signal, query }) {
  const page = h("div.stack");
  let stage = "";
  let stageVisit = new AbortController();

  onChange(() => {
    const wanted = isUnderWay(now.trial) ? "under way" : "preparation";
    // A lost connection changes no stage, so that what was typed is still there afterwards.
    if (wanted === stage || (stage && !now.connected)) return;
    const shortPlan = stage ? null : query.get("settings");
    stage = wanted;
    stageVisit.abort();
    stageVisit = new AbortController();
    const until = stageVisit.signal;
    page.replaceChildren(stage === "under way" ? liveSlot(until, underWay) : preparation(until, shortPlan));
    scrollTo(0, 0);
  }, signal);

  signal.addEventListener("abort", () => stageVisit.abort());
  return page;
}
