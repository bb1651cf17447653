// Shared by the views that need the ship's model.

import { ship } from "../core/ship.js";
import { empty } from "./layout.js";
import { notes, warnings } from "./messages.js";

/** @import { Page } from "../core/router.js" */

const NEEDS = "Add the tables [hull] and [propeller] to the ship's configuration, and restart Shaftline.";

/** @type {(open: Page["open"]) => Page["open"]} */
export const needsModel = (open) => (visit) => (ship.has_model ? open(visit) : empty("This needs the ship's model", NEEDS));

/**
 * A result's accuracy, and where the model is outside its range.
 * @param {{ warnings: string[], notes?: string[], accuracy?: { statement: string } | null }} result
 */
export const caveats = (result) => [
  warnings(result.warnings),
  notes([result.accuracy?.statement, ...(result.notes ?? [])]),
];
