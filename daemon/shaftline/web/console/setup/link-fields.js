// The fields that say how an instrument is connected.

import { choice, field } from "../parts/controls.js";
import { asked } from "./questions.js";

/** @import { FormValues } from "../parts/forms.js" */

const BAUDS = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200];
const PARITIES = /** @type {const} */ ([["N", "None"], ["E", "Even"], ["O", "Odd"]]);
const HINT = "A serial port from the list, an address such as 192.168.1.20:502, or udp://0.0.0.0:10110 for a broadcast.";

/**
 * @param {Api.SetupChoices["links"]} usual
 * @param {string} withoutBaud What happens if no baud rate is chosen.
 */
export const linkFields = (usual, withoutBaud, value = "") => [
  asked(field("link", "Port or address", { required: true, value, spellcheck: "false" }), { hint: HINT, usual, isWide: true }),
  asked(choice("baud", "Baud rate", [["", withoutBaud], ...BAUDS.map((baud) => [baud, baud])]), { hint: "For a serial port only." }),
  asked(choice("parity", "Parity", [["", "As usual"], ...PARITIES])),
];

/** @param {FormValues} values */
export const typedLink = (values) => ({
  link: values.text("link"),
  baud: values.number("baud"),
  parity: values.option("parity", PARITIES),
});
