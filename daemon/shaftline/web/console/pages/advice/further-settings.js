// Settings beyond those measured that could save more, and the button that adds them to a trial.

import { post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { count, number, setting } from "../../core/format.js";
import { setFeed } from "../../core/state.js";
import { button } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { aside, card } from "../../parts/layout.js";
import { columnOf, numberColumn, table, textColumn } from "../../parts/tables.js";

/** @param {Api.BestSetting | Api.ChartedCurve} advice */
export function furtherSettingsCard({ trial, further_settings: further }) {
  if (further.length === 0) return null;
  const text = further.length === 1 ? "Sail this setting…" : "Sail these settings…";
  return card(
    null,
    h("div.spread", h("h2", "Further settings could save more"), trial && button(text, () => sail(trial, further), { class: "primary" })),
    table("Further settings", further, [
      textColumn("Setting", setting),
      columnOf("stw_knots", further),
      further.some((row) => row.load_pct != null) && numberColumn("Load, % of limit", (row) => number(row.load_pct)),
      numberColumn("Could save, %", (row) => number(row.saving_pct, 1)),
    ]),
    !trial && aside("Half a day at each, in deep water, would teach the model most."),
    aside("These figures are extrapolated. A setting is advised only once it has been measured."),
  );
}

/**
 * @param {string} id
 * @param {Api.FurtherSetting[]} further
 */
function sail(id, further) {
  const settings = further.map(({ engine_rpm, pitch_pct }) => ({ engine_rpm, pitch_pct }));
  async function extend() {
    setFeed("trial", await post("trials/{id}/extend", { id }, { settings }));
    location.hash = "#/trial";
  }
  confirmThen(extend, {
    title: `Sail ${count(settings.length, "further point")}?`,
    text: `The first order, ${setting(settings[0])}, comes at once. The points are merged into the trial as its next revision.`,
    yes: "Start",
  });
}
