// Maintenance: the engineer's occasional tasks.

import { pageOfViews } from "../../parts/views.js";
import { calibrationView } from "./calibration.js";
import { fuelView } from "./fuel.js";

export const maintenancePage = pageOfViews("maintenance", {
  calibration: { title: "Torque zero", open: calibrationView },
  fuel: { title: "Fuel", open: fuelView },
});
