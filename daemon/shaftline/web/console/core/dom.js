// Builds elements, and updates those on the screen. A string always becomes text, never markup.

/** @typedef {Node | string | number | false | null | undefined | Child[]} Child */
/** @typedef {Record<string, string | number | boolean | object | null | undefined>} Attributes */

/**
 * The kind of element that a selector such as "form.stack" makes.
 * @template {string} S
 * @typedef {S extends `${infer Tag}.${string}` ? ElementOf<Tag>
 *   : S extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[S] : HTMLElement} ElementOf
 */

const SVG = "http://www.w3.org/2000/svg";

/** @type {WeakMap<Element, Attributes>} */
const properties = new WeakMap();

/**
 * h("a.button", { href }, "Open"). The attributes are optional, and a false or null child is left out.
 * @template {string} S
 * @param {S} selector
 * @param {[(Attributes | Child)?, ...Child[]]} rest
 */
export const h = (selector, ...rest) =>
  /** @type {ElementOf<S>} */ (build((tag) => document.createElement(tag), selector, rest));

/**
 * @param {string} selector
 * @param {[(Attributes | Child)?, ...Child[]]} rest
 */
export const svg = (selector, ...rest) => build((tag) => document.createElementNS(SVG, tag), selector, rest);

/**
 * Make `parent` hold these children. Only what differs is changed, so that the focus, a selection and a click
 * in progress survive. An element is never reused for one with another `data-key`.
 * @param {Node} parent
 * @param {...Child} children
 */
export function show(parent, ...children) {
  const wanted = nodes(children);
  wanted.forEach((node, index) => {
    const present = parent.childNodes[index];
    if (!present) parent.appendChild(node);
    else if (isAlike(present, node)) update(present, node);
    else present.replaceWith(node);
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild?.remove();
}

/**
 * @param {(tag: string) => Element} create
 * @param {string} selector
 * @param {[(Attributes | Child)?, ...Child[]]} content
 */
function build(create, selector, [first, ...rest]) {
  const [tag, ...classes] = selector.split(".");
  const element = create(tag);
  const { class: moreClasses, ...attributes } = isAttributes(first) ? first : {};
  const className = [...classes, moreClasses].filter(Boolean).join(" ");
  if (className) element.setAttribute("class", className);

  /** @type {Attributes} */
  const own = {};
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null || value === false) continue;
    if (value instanceof Object) own[name] = value;
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  setProperties(element, own);
  element.append(...nodes(isAttributes(first) ? rest : [first, rest]));
  return element;
}

/**
 * @param {Attributes | Child} value
 * @returns {value is Attributes}
 */
const isAttributes = (value) => value?.constructor === Object;

/**
 * Nested children as a flat list of nodes.
 * @param {Child} child
 * @returns {Node[]}
 */
export function nodes(child) {
  if (Array.isArray(child)) return child.flatMap(nodes);
  if (child == null || child === false || child === "") return [];
  return [child instanceof Node ? child : new Text(String(child))];
}

/** @param {Node} node */
const keyOf = (node) => (node instanceof Element ? node.getAttribute("data-key") : null);

/** @type {(a: Node, b: Node) => boolean} */
const isAlike = (a, b) => a.nodeName === b.nodeName && keyOf(a) === keyOf(b);

/**
 * @param {Node} present
 * @param {Node} wanted
 */
function update(present, wanted) {
  if (!(present instanceof Element && wanted instanceof Element)) {
    if (present.nodeValue !== wanted.nodeValue) present.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of present.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) present.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) {
    if (present.getAttribute(name) !== value) present.setAttribute(name, value);
  }
  setProperties(present, properties.get(wanted) ?? {});
  const drawsItself = present.localName.includes("-");
  if (!drawsItself) show(present, ...wanted.childNodes);
}

/**
 * For event handlers and objects, which an attribute cannot hold.
 * @param {Element} element
 * @param {Attributes} own
 */
function setProperties(element, own) {
  for (const name in properties.get(element)) {
    if (!(name in own)) Object.assign(element, { [name]: null });
  }
  properties.set(element, own);
  Object.assign(element, own);
}
