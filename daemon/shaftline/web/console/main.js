// The one place where the console's parts are wired together.

import { startRouter } from "./core/router.js";
import { ship } from "./core/ship.js";
import { startPolling } from "./core/state.js";
import { advicePage } from "./pages/advice/index.js";
import { alarmsPage } from "./pages/alarms.js";
import { livePage } from "./pages/live.js";
import { maintenancePage } from "./pages/maintenance/index.js";
import { resultsPage } from "./pages/results/index.js";
import { servicePage } from "./pages/service/index.js";
import { speedTrialPage } from "./pages/speed-trial.js";
import { trialPage } from "./pages/trial/index.js";
import { startAnnouncer } from "./shell/announcer.js";
import { connect } from "./shell/connect.js";
import { startHeader } from "./shell/header.js";
import { startSimulator } from "./shell/simulator.js";
import { startStrips } from "./shell/strips.js";

const PAGES = {
  live: { title: "Live", open: livePage },
  trial: { title: "Trial", open: trialPage },
  "speed-trial": { title: "Speed trial", open: speedTrialPage, isOffered: () => ship.has_speed_trial },
  results: { title: "Results", open: resultsPage },
  advice: { title: "Advice", open: advicePage },
  service: { title: "Service", open: servicePage },
  maintenance: { title: "Maintenance", open: maintenancePage },
  alarms: { title: "Alarms", open: alarmsPage },
};

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

await connect(part("page"));
await Promise.all([startPolling(), startSimulator(part("simulated"), part("helm"))]);
startHeader(part("header"), PAGES);
startStrips(part("strips"));
startAnnouncer();
startRouter(part("page"), PAGES);
