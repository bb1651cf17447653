// A page of several views, with a row of links between them.

import { h } from "../core/dom.js";

/** @import { Page } from "../core/router.js" */

/**
 * `views` are named as in the address. The first is the default. One that is not offered has no link.
 * @param {string} page
 * @param {Record<string, Page & { isOffered?: () => boolean }>} views
 * @returns {Page["open"]}
 */
export function pageOfViews(page, views) {
  return (visit) => {
    const current = visit.view && Object.hasOwn(views, visit.view) ? visit.view : Object.keys(views)[0];
    const offered = Object.entries(views).filter(([, view]) => view.isOffered?.() ?? true);
    /** @param {[string, Page]} entry */
    const tab = ([name, { title }]) =>
      h("a", { href: `#/${page}/${name}`, "aria-current": name === current && "page" }, title);
    return [
      h("nav.views", { "aria-label": `Views of ${page}` }, offered.map(tab)),
      h("h1.unseen", views[current].title),
      views[current].open(visit),
    ];
  };
}
