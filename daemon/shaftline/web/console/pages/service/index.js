// Service: how the ship is really run, and how she changes.

import { ship } from "../../core/ship.js";
import { pageOfViews } from "../../parts/views.js";
import { carbonView } from "./carbon.js";
import { characteristicView } from "./characteristic.js";
import { dailyView } from "./daily.js";
import { logbookView } from "./logbook.js";
import { powerLimitView } from "./power-limit.js";
import { routeView } from "./route.js";
import { statisticsView } from "./statistics.js";
import { trendView } from "./trend.js";
import { vibrationView } from "./vibration.js";

export const servicePage = pageOfViews("service", {
  trend: { title: "Hull and engine", open: trendView },
  statistics: { title: "Statistics", open: statisticsView },
  route: { title: "Route", open: routeView },
  characteristic: { title: "Characteristic", open: characteristicView },
  daily: { title: "Daily report", open: dailyView },
  carbon: { title: "Carbon rating", open: carbonView, isOffered: () => ship.has_carbon_rating },
  "power-limit": { title: "Power limit", open: powerLimitView, isOffered: () => ship.has_power_limit },
  vibration: { title: "Vibration", open: vibrationView, isOffered: () => ship.has_vibration },
  logbook: { title: "Logbook", open: logbookView },
});
