// Step 3: which field feeds which quantity.

import { post } from "../../core/api.js";
import { h, show } from "../../core/dom.js";
import { attempt } from "../../parts/dialogs.js";
import { card, foldedCard } from "../../parts/layout.js";
import { slot } from "../../parts/slots.js";
import { table, textColumn } from "../../parts/tables.js";
import { findingCell, intro, next } from "../questions.js";
import { refreshSetup, watchedSlot } from "../state.js";

/** @import { Visit } from "../../core/router.js" */

/** @param {Visit} visit */
export function channelsStep({ signal }) {
  /**
   * Each list's options as last drawn. Those of the list in use stand still, so that it can be read.
   * @type {Map<string, Api.LiveChannel["options"]>}
   */
  const drawn = new Map();
  let saving = 0;

  /** @type {(key: string, source: string) => Promise<void>} */
  async function save(key, source) {
    saving += 1;
    await attempt(() => post("setup/channels", {}, { key, source }));
    await attempt(refreshSetup);
    saving -= 1;
  }

  /** @param {Api.LiveChannel} channel */
  function sourceCell({ key, label, source, fallbacks, options }) {
    if (options.length === 0) return h("small", "No instrument gives this.");
    if (document.activeElement?.getAttribute("name") !== key) drawn.set(key, options);
    const onchange = (/** @type {Event} */ { target }) => target instanceof HTMLSelectElement && save(key, target.value);
    const all = [["", ""], ...(drawn.get(key) ?? options)];
    return [
      h(
        "select",
        { name: key, "aria-label": label, "data-source": source, onchange },
        all.map(([name, now]) => h("option", { value: name }, name ? [name, now].filter(Boolean).join(" · ") : "Not used")),
      ),
      fallbacks.length > 0 && h("small", `If that fails: ${fallbacks.join(", ")}`),
    ];
  }

  /** @type {(title: string, channels: Api.LiveChannel[]) => HTMLElement} */
  const channelsTable = (title, channels) =>
    h(
      "div.channels",
      table(
        title,
        channels,
        [
          textColumn("Quantity", (channel) => channel.label),
          textColumn("Comes from", sourceCell),
          textColumn("Shaftline reads", ({ source, finding }) => (finding ? findingCell(finding) : source && h("small", "Waiting…"))),
        ],
        (channel) => ({ "data-key": channel.key }),
      ),
    );

  const further = slot();
  const usual = watchedSlot(signal, ({ channels }) => {
    show(further, channelsTable("Further channels", channels.filter((channel) => !channel.is_usual)));
    return card(null, channelsTable("Channels", channels.filter((channel) => channel.is_usual)));
  });
  usual.addEventListener("drawn", () => {
    for (const list of saving ? [] : document.querySelectorAll("select")) {
      if (list.value !== list.dataset["source"]) list.value = list.dataset["source"] ?? "";
    }
  });
  return [
    intro(
      "Channels",
      "Say where each quantity comes from, and compare its value with the ship's own display. One of engine and shaft speed is enough. A choice is saved at once.",
    ),
    usual,
    foldedCard("Further channels", further),
    next("torque", "Torque"),
  ];
}
