// Maintenance: the engineer's occasional tasks.

import { pageOfViews } from "../../parts/views.js";
import { backupView } from "./backup.js";
import { calibrationView } from "./calibration.js";
import { fuelView } from "./fuel.js";
import { importView } from "./import/index.js";

export const maintenancePage = pageOfViews("maintenance", {
  calibration: { title: "Torque zero", open: calibrationView },
  fuel: { title: "Fuel", open: fuelView },
  import: { title: "Import", open: importView },
  backup: { title: "Backup", open: backupView },
});
