// Before any page opens: connect to the daemon, and sign in if it needs a token.

import { get, post, statusOf } from "../core/api.js";
import { h, show } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { ship } from "../core/ship.js";
import { FRESH_MS } from "../core/state.js";
import { field, submit } from "../parts/controls.js";
import { form } from "../parts/forms.js";
import { aside, card, empty } from "../parts/layout.js";
import { messageOf } from "../parts/messages.js";

const RETRY_MS = 2000;

/** @param {HTMLElement} main */
export async function connect(main) {
  while (!ship.version) {
    try {
      Object.assign(ship, await get("ship", {}, FRESH_MS));
    } catch (error) {
      if (statusOf(error) === 401) {
        await signIn(main);
      } else {
        show(main, empty("No connection", `${sentence(messageOf(error))} The console keeps trying.`));
        await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
      }
    }
  }
}

/** @param {HTMLElement} main */
function signIn(main) {
  return new Promise((resolve) => {
    const question = form(
      (values) => post("sign-in", {}, { token: values.text("token") }).then(resolve),
      h("h1", "Sign in to Shaftline"),
      field("token", "Access token", { type: "password", required: true, autocomplete: "current-password" }),
      aside("It is in the file that token_file names, under [web] in the ship's configuration."),
      submit("Sign in"),
    );
    main.replaceChildren(h("div.sign-in", card(null, question)));
    question.querySelector("input")?.focus();
  });
}
