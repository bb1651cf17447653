// Opens the page that the address names: #/page/view?query.

import { nodes } from "./dom.js";
import { ship } from "./ship.js";

/** @import { Child } from "./dom.js" */

/**
 * @typedef {object} Visit
 * @property {AbortSignal} signal Aborted when the user leaves the page.
 * @property {string | undefined} view
 * @property {URLSearchParams} query
 */

/** @typedef {{ title: string, open: (visit: Visit) => Child, isOffered?: () => boolean }} Page */

/**
 * Those that get a link: a part that the ship has not configured has none.
 * @param {Record<string, Page>} pages
 */
export const offered = (pages) => Object.entries(pages).filter(([, page]) => page.isOffered?.() ?? true);

export function route() {
  const [path, query] = location.hash.replace(/^#\/?/, "").split("?");
  const [page, view] = path.split("/");
  return { page: page || "live", view, query: new URLSearchParams(query) };
}

/**
 * @param {HTMLElement} main
 * @param {Record<string, Page>} pages
 */
export function startRouter(main, pages) {
  /** @type {AbortController | undefined} */
  let visit;

  function open() {
    const { page, ...rest } = route();
    if (!Object.hasOwn(pages, page)) return location.replace(`#/${Object.keys(pages)[0]}`);
    const focused = document.activeElement?.getAttribute("href");
    visit?.abort();
    visit = new AbortController();
    document.title = `${pages[page].title} · ${ship.ship} · Shaftline`;
    main.replaceChildren(...nodes(pages[page].open({ signal: visit.signal, ...rest })));
    scrollTo(0, 0);
    [...main.querySelectorAll("a")].find((link) => link.closest("nav") && link.getAttribute("href") === focused)?.focus();
  }

  addEventListener("hashchange", open);
  open();
}
