// Builds and updates elements. Strings become text nodes, never markup.

/** @typedef {Node | string | number | false | null | undefined} Leaf */
/** @typedef {Leaf | (Leaf | Leaf[])[]} Content */
/** @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes */

const SVG_TAGS = new Set(["svg", "path", "circle", "line"]);
const HANDLERS = /** @type {const} */ (["onclick", "oninput", "onchange", "onsubmit", "onkeydown"]);

/** @param {Content[]} content */
function nodesOf(content) {
  return content.flat(2).flatMap((leaf) => {
    if (leaf instanceof Node) return [leaf];
    return leaf || leaf === 0 ? [document.createTextNode(String(leaf))] : [];
  });
}

/** @type {(element: HTMLElement, name: string, value: string) => void} */
function setAttribute(element, name, value) {
  // The content security policy forbids the attribute, and allows the property.
  if (name === "style") element.style.cssText = value;
  else element.setAttribute(name, value);
}

/**
 * @param {string} selector A tag and its classes, such as "p.note.late".
 * @param {Attributes} attributes
 * @param {Content[]} content
 */
export function h(selector, attributes = {}, ...content) {
  const [tag, ...classes] = selector.split(".");
  const element = /** @type {HTMLElement} */ (
    SVG_TAGS.has(tag) ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag));
  if (tag === "button") element.setAttribute("type", "button");
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(element, {[name]: value});
    else if (value !== false && value !== undefined) setAttribute(element, name, value === true ? "" : String(value));
  }
  for (const name of classes) if (name) element.classList.add(name);
  element.append(...nodesOf(content));
  return element;
}

/** @type {(shown: Node, wanted: Node) => void} */
function morph(shown, wanted) {
  if (!(wanted instanceof Element)) {
    if (shown.nodeValue !== wanted.nodeValue) shown.nodeValue = wanted.nodeValue;
    return;
  }
  const [element, model] = /** @type {HTMLElement[]} */ ([shown, wanted]);
  for (const name of element.getAttributeNames()) {
    if (!model.hasAttribute(name) && name !== "open") element.removeAttribute(name);
  }
  for (const {name, value} of model.attributes) {
    if (element.getAttribute(name) !== value) setAttribute(element, name, value);
  }
  for (const name of HANDLERS) Object.assign(element, {[name]: model[name]});
  render(element, [...model.childNodes]);
}

/**
 * Makes an element show this content. What is already there stays, with its focus and any tap that is under way.
 * An element with a `data-key` is reused only for the same key, so a tap never lands on another item than it began on.
 * @param {Element} parent
 * @param {Content[]} content
 */
export function render(parent, ...content) {
  const identity = (/** @type {Node} */ node) =>
    node.nodeName + (node instanceof Element ? ` ${node.getAttribute("data-key")}` : "");
  /** @type {Map<string, ChildNode[]>} */
  const spare = new Map();
  for (const node of parent.childNodes) spare.set(identity(node), [...spare.get(identity(node)) ?? [], node]);
  const nodes = nodesOf(content).map((wanted) => {
    const shown = spare.get(identity(wanted))?.shift();
    if (shown) morph(shown, wanted);
    return shown ?? wanted;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  nodes.forEach((node, index) => {
    if (parent.childNodes[index] !== node) parent.insertBefore(node, parent.childNodes[index] ?? null);
  });
}

/** @param {string} id One that the page's HTML has. */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}
