// The shaft generator's load, which the advice adds to the engine's.

import { MISSING, valueOf } from "../../core/format.js";
import { ship } from "../../core/ship.js";
import { numberField } from "../../parts/controls.js";
import { figure } from "../../parts/readouts.js";

/** @type {Record<Api.GeneratorLoad["source"], string>} */
const SOURCES = {
  given: "As entered",
  measured: "Measured",
  configured: "As configured",
  trial: "As in the trial",
  unknown: "Not known, so taken as zero",
};

export const generatorField = () =>
  ship.shafts.some((shaft) => shaft.generator) &&
  numberField("generator_power_kw", "Shaft generator's load, kW", { placeholder: "As now" });

/** @param {Api.GeneratorLoad | null} load */
export function generatorFigure(load) {
  if (!load) return null;
  const text = load.source === "unknown" ? MISSING : valueOf("generator_power_kw", load.power_kw);
  return figure("Shaft generator", text, "kW", SOURCES[load.source]);
}
