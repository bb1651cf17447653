// The four ways to add an instrument.

import { post } from "../../core/api.js";
import { h, nodes } from "../../core/dom.js";
import { choice, field, numberField, submit } from "../../parts/controls.js";
import { form } from "../../parts/forms.js";
import { aside, buttons, card } from "../../parts/layout.js";
import { slot } from "../../parts/slots.js";
import { linkFields, typedLink } from "../link-fields.js";
import { slowForm } from "../progress.js";
import { answersTo, asked, questions, topic } from "../questions.js";
import { displayFields, displayed } from "./searches.js";

/** @import { Child } from "../../core/dom.js" */
/** @import { FormValues } from "../../parts/forms.js" */
/** @typedef {(outcome: Api.SetupOutcome) => unknown} OnAdded */

const SPEAKS = /** @type {const} */ ([
  ["modbus", "Modbus"],
  ["nmea", "NMEA or $P… sentences"],
  ["rtu", "Modbus RTU, serial server"],
  ["ascii", "Modbus ASCII"],
]);

/**
 * @param {Api.SetupChoices} choices
 * @param {OnAdded} onAdded
 * @param {() => unknown} onSearch
 */
export function addingCard(choices, onAdded, onSearch) {
  const place = slot();
  /** @type {[string, string, () => Child][]} */
  const kinds = [
    ["Navigation or weather", "Speed log, GPS, gyro, sounder, wind: all that sends NMEA", () => nmeaForm(choices, onAdded)],
    ["A known model", "Fuel meters, gauge amplifiers and weather sensors, from a list", () => knownForm(choices, onAdded)],
    ["Find a displayed value", "Rpm, pitch or fuel in the automation, when you have no register list", () => searchForm(choices, false, onSearch)],
    ["A shaft power meter", "Any make: found from the torque, rpm and power on its display", () => searchForm(choices, true, onSearch)],
  ];
  const switches = kinds.map(([title, text, open]) => {
    const own = h("button", { type: "button", "aria-pressed": "false" }, title, h("small", text));
    own.onclick = () => {
      for (const each of switches) each.ariaPressed = String(each === own);
      place.replaceChildren(...nodes(open()));
    };
    return own;
  });
  return card("Add an instrument", h("div.kinds", switches), place);
}

const nameField = () => asked(field("name", "Name"), { hint: "Optional, such as “log” or “supply”." });

/**
 * Shows `render` of the list's choice below it, anew at each change.
 * @param {HTMLElement} list
 * @param {(value: string) => Child} render
 */
function dependingOn(list, render) {
  const place = slot();
  const draw = () => place.replaceChildren(...nodes(render(list.querySelector("select")?.value ?? "")));
  list.addEventListener("change", draw);
  draw();
  return place;
}

/** @type {(choices: Api.SetupChoices, onAdded: OnAdded) => Child} */
const nmeaForm = ({ links }, onAdded) =>
  slowForm(
    (values) => post("setup/instruments/nmea", {}, { ...typedLink(values), name: values.text("name") }).then(onAdded),
    questions(linkFields(links, "Find it"), nameField()),
    buttons(submit("Listen and add")),
  );

/** @type {(choices: Api.SetupChoices, onAdded: OnAdded) => Child} */
function knownForm({ links, known }, onAdded) {
  const models = choice("profile", "Make and model", [["", "Choose…"], ...known.map((each) => [each.profile, each.title])]);
  /** @param {string} profile */
  const modelOf = (profile) => known.find((each) => each.profile === profile);
  /** @param {FormValues} values */
  function add(values) {
    const profile = values.text("profile");
    const answers = answersTo(modelOf(profile)?.groups ?? [], values);
    return post("setup/instruments/known", {}, { ...typedLink(values), name: values.text("name"), profile, answers }).then(onAdded);
  }
  return form(
    add,
    questions(asked(models, { hint: "Not in the list? Choose “Find a displayed value”.", isWide: true }), nameField()),
    questions(linkFields(links, "The factory's")),
    dependingOn(models, (profile) => [aside(modelOf(profile)?.note), modelOf(profile)?.groups.map(topic)]),
    buttons(submit("Add")),
  );
}

/** @type {(choices: Api.SetupChoices, isMeter: boolean, onSearch: () => unknown) => Child} */
function searchForm({ links, sought }, isMeter, onSearch) {
  const own = sought.filter((each) => each.is_meter === isMeter);
  const list = choice("key", isMeter ? "Which meter" : "What the display shows", own.map((each) => [each.key, each.label]));
  /** @param {string} key */
  const displayOf = (key) => own.find((each) => each.key === key)?.display ?? [];

  /** @param {FormValues} values */
  async function begin(values) {
    const key = values.text("key");
    const [unit_id, first, count] = ["unit_id", "first", "count"].map((name) => values.number(name) ?? undefined);
    const connection = { ...typedLink(values), speaks: values.option("speaks", SPEAKS), unit_id, first, count };
    const units = Object.fromEntries(displayOf(key).map(({ name }) => [name, values.text(`${name}-unit`)]));
    await post("setup/searches", {}, { connection, key, is_meter: isMeter, units, shown: displayed(displayOf(key), values) });
    await onSearch();
  }

  const whole = { step: 1, required: true };
  return slowForm(
    begin,
    questions(
      linkFields(links, "9600, or find it for NMEA"),
      asked(choice("speaks", "It speaks", SPEAKS)),
      asked(numberField("unit_id", "Modbus unit address", { ...whole, value: 1, min: 0, max: 255 })),
      asked(numberField("first", "Search from register", { ...whole, value: 0, min: 0, max: 65535 }), { hint: "A manual's 43001 is 3000." }),
      asked(numberField("count", "Number of registers", { ...whole, value: 200, min: 1, max: 4000 })),
    ),
    h(
      "section.topic",
      h("h3", "Read the display now"),
      aside("With the engine at a steady load ahead, type what it shows and search at once."),
      h("div", { hidden: own.length === 1 }, questions(asked(list))),
      dependingOn(list, (key) => displayFields(displayOf(key))),
    ),
    buttons(submit("Search")),
  );
}
