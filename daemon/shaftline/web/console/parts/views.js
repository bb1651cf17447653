// A page of several views, with a row of links between them.

import { h } from "../core/dom.js";
import { offered } from "../core/router.js";

/** @import { Page } from "../core/router.js" */

/**
 * `views` are named as in the address. The first is the default.
 * @param {string} page
 * @param {Record<string, Page>} views
 * @returns {Page["open"]}
 */
export function pageOfViews(page, views) {
  return (visit) => {
    const current = visit.view && Object.hasOwn(views, visit.view) ? visit.view : Object.keys(views)[0];
    /** @param {[string, Page]} entry */
    const tab = ([name, { title }]) =>
      h("a", { href: `#/${page}/${name}`, "aria-current": name === current && "page" }, title);
    return [
      h("nav.views", { "aria-label": `Views of ${page}` }, offered(views).map(tab)),
      h("h1.unseen", views[current].title),
      views[current].open(visit),
    ];
  };
}
