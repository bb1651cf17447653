// Each engine's load diagram, with its working point and where that has been.

import { chart } from "../../chart/chart.js";
import { barredZones, dots, line, shipMark, zip } from "../../chart/marks.js";
import { get } from "../../core/api.js";
import { axisLabel, number, signed } from "../../core/format.js";
import { hasSeveralShafts } from "../../core/ship.js";
import { aside, card } from "../../parts/layout.js";
import { notice } from "../../parts/messages.js";
import { figure, figureOf, figures } from "../../parts/readouts.js";
import { polledSlot } from "../../parts/slots.js";

/** @import { Visit } from "../../core/router.js" */

/** @type {Record<string, string>} */
const LOOKS = {
  torque_speed: "limit thin dashed",
  mean_effective_pressure: "limit thin dash-dot",
  overload: "limit thin dotted",
  propeller: "power",
  light_running: "power thin dashed",
  heavy_running: "fuel thin dashed",
  heavy_with_generator: "fuel thin dash-dot",
};

/** @param {Visit} visit */
export const diagramView = ({ signal }) =>
  polledSlot(signal, 3, () => get("advice/diagram"), ({ shafts }) => Object.entries(shafts).map(engine));

/** @param {[string, Api.LiveDiagram]} entry */
function engine([name, diagram]) {
  const whose = hasSeveralShafts() ? `, ${name} engine` : "";
  return [
    card(`Load diagram${whose}`, workingPoint(diagram), loadChart(diagram), diagram.derating < 1 && derated(diagram)),
    diagram.sfoc && card(`The maker's SFOC${whose}`, sfocChart(diagram.sfoc)),
  ];
}

/** @param {Api.LiveDiagram} diagram */
const derated = ({ derating }) => aside(`Today's air lowers the limit to ${number(100 * derating, 1)} % of the maker's.`);

/** @param {Api.LiveDiagram} diagram */
function workingPoint({ working_point: point, misfiring }) {
  if (!point) return aside("There is no working point: the engine stands, or its speed or torque is not measured.");
  const light = point.light_running_pct;
  return [
    (point.load_pct ?? 0) > 100 && notice("bad", `The engine is over its ${point.limit}.`),
    point.barred && notice("bad", "The engine runs in a barred range."),
    point.overspeed && notice("bad", "The engine runs above its speed limit."),
    misfiring && notice("caution", "The barred ranges are those for a misfiring cylinder."),
    figures(
      figure("Load", number(point.load_pct), "%", `of the ${point.limit}`),
      figureOf("engine_rpm", point.engine_rpm),
      figureOf("engine_power_kw", point.engine_power_kw, `The limit here is ${number(point.power_limit_kw)} kW`),
      point.generator_drive_kw != null && figure("Of that, to the generator", number(point.generator_drive_kw), "kW"),
      light != null && figure("Light-running margin", signed(light, 1), "%", light < 0 && "She runs heavy"),
    ),
  ];
}

/** @param {Api.LiveDiagram} diagram */
function loadChart({ engine_rpm, power_limit_kw, lines, trail, working_point, barred_rpm, rated_power_kw }) {
  const limit = [...zip(engine_rpm, power_limit_kw), [engine_rpm.at(-1), 0]];
  const makers = Object.entries(lines).map(([name, { label, engine_power_kw }]) =>
    line(zip(engine_rpm, engine_power_kw), { label, look: LOOKS[name], fits: false }),
  );
  return chart({
    title: "Load diagram",
    size: "tall",
    x: { label: axisLabel("engine_rpm") },
    y: { label: axisLabel("engine_power_kw"), min: 0, max: 1.15 * Math.max(rated_power_kw, working_point?.engine_power_kw ?? 0) },
    marks: [
      barredZones(barred_rpm),
      line(limit, { label: "Limit", look: "limit bold" }),
      makers,
      dots(trail.map((row) => row.slice(1)), { label: "The last half hour", look: "speed", radius: 2 }),
      shipMark([working_point?.engine_rpm, working_point?.engine_power_kw], "The engine now"),
    ],
  });
}

/** @param {Api.MakerSfoc} curve */
const sfocChart = ({ against, pct, sfoc_g_kwh, least }) =>
  chart({
    title: "SFOC curve",
    size: "low",
    x: { label: `Engine ${against}, % of rated` },
    y: { label: axisLabel("sfoc_g_kwh"), margin: 0.15 },
    marks: [line(zip(pct, sfoc_g_kwh), { look: "fuel" }), dots([[least.pct, least.sfoc_g_kwh]], { label: "Least", look: "best" })],
  });
