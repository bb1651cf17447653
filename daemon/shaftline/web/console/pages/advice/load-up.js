// The quickest way up to speed without overload, and the guide that leads through it.

import { chart } from "../../chart/chart.js";
import { line, shipMark } from "../../chart/marks.js";
import { get, post } from "../../core/api.js";
import { h } from "../../core/dom.js";
import { axisLabel, count, duration, number } from "../../core/format.js";
import { reading } from "../../core/frames.js";
import { now, onChange, setFeed } from "../../core/state.js";
import { button, fields, numberField, submit } from "../../parts/controls.js";
import { attempt } from "../../parts/dialogs.js";
import { queryForm } from "../../parts/forms.js";
import { buttons, card, columns } from "../../parts/layout.js";
import { notes, notice, warnings } from "../../parts/messages.js";
import { figure, figureOf, figures } from "../../parts/readouts.js";
import { liveSlot } from "../../parts/slots.js";
import { columnOf, numberColumn, table } from "../../parts/tables.js";
import { generatorField, generatorFigure } from "./generator.js";

/** @import { Marks } from "../../chart/marks.js" */
/** @import { Visit } from "../../core/router.js" */

/** @param {() => Promise<Api.LoadUpProgress>} send */
const command = (send) =>
  attempt(async () => {
    const guide = await send();
    if (now.advice) setFeed("advice", { ...now.advice, load_up: guide });
  });

/** @param {Visit} visit */
export function loadUpView({ signal }) {
  const planning = h(
    "div.stack",
    queryForm({
      content: fields(
        numberField("from_rpm", "From, rpm", { placeholder: "As now" }),
        numberField("to_rpm", "To, rpm", { placeholder: "Full" }),
        generatorField(),
        submit("Plan"),
      ),
      ask: (values) => get("advice/load-up", values.numbers("from_rpm", "to_rpm", "generator_power_kw")),
      render: plan,
    }),
  );
  onChange(() => (planning.hidden = now.advice?.load_up?.state === "running"), signal);
  return [liveSlot(signal, ({ advice, live }) => advice?.load_up && guide(advice.load_up, live)), planning];
}

/** @param {Api.LoadUpPlan} programme */
function plan(programme) {
  const { steps, total_s, time_constant_s } = programme;
  const to_rpm = steps[steps.length - 1].engine_rpm;
  const start = () => command(() => post("advice/load-up", {}, { to_rpm }));
  return card(
    null,
    h(
      "div.spread",
      h("h2.headline", `${count(steps.length, "step")} to ${to_rpm} rpm, in about ${duration(total_s)}`),
      button("Guide me from the present rpm", start, { class: "primary large" }),
    ),
    programme.generator && figures(generatorFigure(programme.generator)),
    programmeFigure(programme),
    warnings([...new Set(steps.flatMap((step) => step.warnings))]),
    notes([...programme.notes, time_constant_s != null && `Her recorded changes of speed show a time constant of ${duration(time_constant_s)}`]),
  );
}

/**
 * @param {Api.LoadUpProgress} progress
 * @param {Api.LiveFrame | null} live
 */
function guide({ state, instruction, warning, load_pct, safe_rpm, elapsed_s, step, programme }, live) {
  const plant = live?.plant;
  if (state !== "running") return notice(state === "complete" ? "good" : "plain", `${instruction}, after ${duration(elapsed_s)}.`);
  return [
    h(
      "section.card.order",
      h("h1", { "aria-live": "assertive" }, h("span.point", `Step ${Math.max(step, 1)} of ${programme.steps.length}: `), h("span.setting", instruction)),
      warning && notice("bad", h("strong.lead", { role: "alert" }, warning)),
      figures(
        figureOf("engine_rpm", reading(plant, "engine_rpm")),
        figure("Load, of the limit", number(load_pct), "%"),
        figure("Safe now, up to", number(safe_rpm), "rpm"),
        figureOf("stw_knots", reading(live?.navigation, "stw_knots")),
      ),
      buttons(button("Stop the guide", () => command(() => post("advice/load-up/stop", {})), { class: "large" })),
    ),
    card("The programme", programmeFigure(programme, step, shipMark([elapsed_s / 60, reading(plant, "engine_rpm")]))),
  ];
}

/**
 * @param {Api.Programme} programme
 * @param {number} [current] The number of the step in force.
 * @param {Marks} [mark]
 */
function programmeFigure({ steps }, current, mark) {
  let minutes = 0;
  const stairs = steps.flatMap((step) => [[minutes, step.engine_rpm], [(minutes += step.time_s / 60), step.engine_rpm]]);
  const rows = steps.map((step, index) => ({ ...step, number: index + 1 }));
  return columns(
    table(
      "Steps",
      rows,
      [
        numberColumn("Step", (row) => row.number),
        numberColumn("Set, rpm", (row) => row.engine_rpm),
        numberColumn("Hold", (row) => duration(row.time_s)),
        columnOf("stw_knots", rows),
        numberColumn("Highest load, %", (row) => number(row.load_pct)),
      ],
      (row) => ({ class: row.number === current && "current" }),
    ),
    chart({
      title: "Engine speed against time",
      size: "low",
      x: { label: "Minutes" },
      y: { label: axisLabel("engine_rpm"), margin: 0.1 },
      marks: [line([[0, steps[0].from_rpm], ...stairs], { label: "Programme", look: "power bold" }), mark],
    }),
  );
}
