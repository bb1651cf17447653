// The service parameters that the ship's model predicts for a route.

import { get, upload } from "../../core/api.js";
import { serviceParameters } from "../../figures/service-parameters.js";
import { choice, field, fields, numberField, submit } from "../../parts/controls.js";
import { queryForm } from "../../parts/forms.js";
import { notice } from "../../parts/messages.js";
import { caveats, needsModel } from "../../parts/model.js";
import { load } from "../../parts/slots.js";

const RULES = /** @type {const} */ ([
  ["hold-speed", "Hold the ordered speed"],
  ["full-power", "As fast as the engine allows"],
]);

export const routeView = needsModel(() => load(() => get("routes"), question));

/** @param {string[]} examples */
const question = (examples) =>
  queryForm({
    content: fields(
      choice("example", "Route", examples.map((name) => [name, `${name} (illustrative)`])),
      field("file", "Or your own table", { type: "file", accept: ".csv,.txt,.xlsx,.xls,.ods" }),
      choice("rule", "Rule", RULES),
      numberField("speed_knots", "Ordered speed, kn", { placeholder: "The table's" }),
      numberField("months_since_docking", "Months since docking"),
      submit("Predict"),
    ),
    ask(values) {
      const sailing = { rule: values.option("rule", RULES), ...values.numbers("speed_knots", "months_since_docking") };
      const file = values.file("file");
      if (file) return upload("routes", { name: file.name, ...sailing }, file);
      return get("routes/{name}", { name: values.text("example"), ...sailing });
    },
    render: (result) => [
      notice("plain", `Predicted, not measured: ${result.route}, in ${result.situations} situations.`),
      serviceParameters(result),
      caveats(result),
    ],
    waitingFor: "Each of the route's situations is being worked out. This takes some seconds.",
  });
