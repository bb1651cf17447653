// The record of the shaft power limit: overrides, excesses, and the papers to sign.

import { address, get, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { capital, duration, moment, number } from "../../core/format.js";
import { button, field, fields, numberField, textField } from "../../parts/controls.js";
import { confirmThen } from "../../parts/dialogs.js";
import { aside, buttons, card, empty } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { polledSlot } from "../../parts/slots.js";
import { numberColumn, table, textColumn } from "../../parts/tables.js";

/** @import { Visit } from "../../core/router.js" */

/** @type {(href: string, text: string) => HTMLElement} */
const download = (href, text) => h("a.button.small", { href, download: true }, text);

/** @param {Visit} visit */
export function powerLimitView({ signal }) {
  const page = polledSlot(signal, 5, () => get("power-limit"), render);

  function override() {
    confirmThen((values) => post("power-limit/override", {}, { reason: values.text("reason") }).then(page.refresh), {
      title: "Enter an override of the limit?",
      text: "The reserve is only for the ship's safety or for saving life. This makes a record; it does not free the engine.",
      content: [textField("reason", "Reason", { required: true, maxlength: 1000 })],
      yes: "Enter the override",
    });
  }

  function reset() {
    confirmThen(() => post("power-limit/reset", {}).then(page.refresh), { title: "Enter that the limit holds again?", yes: "Enter the reset" });
  }

  /** @param {Api.ReserveUse} use */
  function state({ number, stated }) {
    confirmThen(
      (values) => {
        const texts = { reason: values.text("reason"), ice: values.text("ice"), evidence: values.text("evidence") };
        return post("power-limit/uses/{number}/statement", { number }, { ...texts, ...values.numbers("beaufort", "wave_height_m") }).then(page.refresh);
      },
      {
        title: `Statement on use ${number}`,
        text: "Earlier statements stay in the record.",
        content: [
          textField("reason", "Reason", { value: stated.reason, maxlength: 1000 }),
          fields(
            numberField("beaufort", "Beaufort number", { value: stated.beaufort, min: 0, max: 12, step: 1 }),
            numberField("wave_height_m", "Wave height, m", { value: stated.wave_height_m, min: 0, max: 25 }),
            field("ice", "Ice", { value: stated.ice }),
          ),
          textField("evidence", "Evidence, such as a weather report", { value: stated.evidence, maxlength: 1000 }),
        ],
        yes: "Enter",
      },
    );
  }

  /** @param {Api.ReserveUse} use */
  const commands = (use) =>
    buttons(
      button("State…", () => state(use), { class: "small" }),
      use.digest && [
        download(address("power-limit/uses/{number}/record.{format}", { number: use.number, format: "pdf" }), "PDF"),
        download(address("power-limit/uses/{number}/record.{format}", { number: use.number, format: "csv" }), "Data"),
      ],
    );

  /** @param {Api.PowerLimitRecord} record */
  function render({ limit_kw, is_overridden, faults, uses, head }) {
    const thisYear = new Date().getUTCFullYear();
    const years = new Set([thisYear, thisYear - 1, ...uses.map((use) => new Date(1000 * use.began.at).getUTCFullYear())]);
    const words = `The limit of ${number(limit_kw)} kW ${is_overridden ? "is overridden" : "holds"}.`;
    const action = is_overridden ? button("Reset…", reset, { class: "primary" }) : button("Override…", override);
    return [
      notice(is_overridden ? "caution" : "good", h("div.spread", h("p.lead", words), action)),
      faults.map((fault) => notice("bad", fault)),
      uses.length === 0
        ? empty("No use of the reserve", "An excess is recorded by itself, and shows here once it has ended.")
        : card(
            "Uses of the power reserve",
            table("Uses of the power reserve", uses, [
              numberColumn("No.", (use) => String(use.number)),
              textColumn("Began", (use) => h("span.whole", moment(use.began.at))),
              textColumn("Kind", (use) => capital(use.kind) + (use.ended ? "" : ", standing")),
              numberColumn("Over the limit", (use) => use.over_s != null && duration(use.over_s)),
              numberColumn("Highest, kW", (use) => number(use.peak_kw)),
              textColumn("Reason", (use) => [use.stated.reason, use.lacking.length > 0 && h("small", `Lacks ${use.lacking.join(", ")}`)]),
              textColumn("Record", commands),
            ]),
          ),
      card(
        "The yearly list",
        buttons([...years].map((year) => download(address("power-limit/years/{year}/list.pdf", { year }), `${year}, PDF`))),
        aside("Shaftline is not an approved power limitation system.", head && ` The record's last hash begins ${head.slice(0, 16)}.`),
      ),
    ];
  }
  return page;
}
