// The ship's name, the pages, the clock, and the switches for sound and night.

import { h, show } from "../core/dom.js";
import { MISSING, clock } from "../core/format.js";
import { offered, route } from "../core/router.js";
import { ship } from "../core/ship.js";
import { soundState, toggleSound } from "../core/sound.js";
import { now, onChange } from "../core/state.js";
import { isNight, toggleTheme } from "../core/theme.js";
import { button } from "../parts/controls.js";

/** @import { Page } from "../core/router.js" */

const SOUND = { on: "Sound on", off: "Sound off", blocked: "Allow sound" };

/**
 * @param {HTMLElement} header
 * @param {Record<string, Page>} pages
 */
export function startHeader(header, pages) {
  function draw() {
    /** @param {[string, Page]} entry */
    const pageLink = ([name, { title }]) =>
      h("a", { href: `#/${name}`, "aria-current": name === route().page && "page" }, title);
    /** @param {() => void} act */
    const thenDraw = (act) => () => {
      act();
      draw();
    };
    show(
      header,
      button("Skip to the page", () => document.querySelector("main")?.focus(), { class: "skip" }),
      h("div.name", h("strong", ship.ship), h("span", `${now.live?.time ? clock(now.live.time) : MISSING} UTC`)),
      h("nav", { "aria-label": "Pages" }, offered(pages).map(pageLink)),
      button(SOUND[soundState()], thenDraw(toggleSound), { class: `sound ${soundState()}` }),
      button(isNight() ? "Day" : "Night", thenDraw(toggleTheme), { title: "Change the theme" }),
    );
  }
  onChange(draw);
  addEventListener("hashchange", draw);
}
