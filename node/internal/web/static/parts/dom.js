// The only way in which the console makes elements. A string child is always text.

/** @typedef {Node | string | number | false | null | undefined | Child[]} Child */
/** @typedef {Record<string, any>} Props attributes; a function is a listener for the event that its key names */

/** @param {Child} children */
const present = (children) => [children].flat(Infinity).filter((child) => child || child === 0);

/** @template {Element} E @param {E} element @param {Props} props @param {Child[]} children */
function fill(element, props, children) {
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of present(children)) element.append(child);
  return element;
}

/** @param {string} tag with its classes, as in "p.quiet" @param {Props} props @param {...Child} children @returns {any} */
export function h(tag, props = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  return fill(document.createElement(name), { class: classes.join(" ") || null, ...props }, children);
}

/** @param {string} tag @param {Props} props @param {...Child} children @returns {any} */
export function svg(tag, props = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  return fill(document.createElementNS("http://www.w3.org/2000/svg", name), { class: classes.join(" ") || null, ...props }, children);
}

/** @param {Element} parent @param {...Child} children */
export function put(parent, ...children) {
  parent.replaceChildren();
  fill(parent, {}, children);
}

/** @type {WeakMap<Element, Map<unknown, {source: string, element: Element}>>} */
const drawn = new WeakMap();
const controls = "a[href], button, input, select, summary, [tabindex]";

/**
 * Makes the children of parent show items, and redraws only those that have changed.
 * So a live update costs nobody their focus, their selection or a half-filled form.
 * @template T @param {Element} parent @param {T[]} items @param {(item: T, i: number) => unknown} keyOf @param {(item: T) => Element} draw
 */
export function list(parent, items, keyOf, draw) {
  const before = drawn.get(parent) ?? new Map();
  const after = new Map();
  let refocus;
  for (const [i, item] of items.entries()) {
    const key = keyOf(item, i), source = JSON.stringify(item), old = before.get(key);
    const element = old?.source === source ? old.element : draw(item);
    if (old && old.element !== element && old.element.contains(document.activeElement)) {
      const place = [...old.element.querySelectorAll(controls)].indexOf(document.activeElement);
      refocus = element.querySelectorAll(controls)[place] ?? element.querySelector(controls) ?? document.querySelector("h1");
    }
    after.set(key, { source, element });
  }
  const elements = new Set([...after.values()].map((entry) => entry.element));
  for (const child of [...parent.children]) {
    if (elements.has(child)) continue;
    if (child.contains(document.activeElement)) refocus ??= document.querySelector("h1");
    child.remove();
  }
  let next = parent.firstElementChild;
  for (const element of elements) {
    if (element === next) next = next.nextElementSibling;
    else parent.insertBefore(element, next);
  }
  drawn.set(parent, after);
  refocus?.focus({ preventScroll: true });
}

/** Is {@link list} for a single thing. @template T @param {Element} parent @param {T} data @param {(data: T) => Child} draw */
export function show(parent, data, draw) {
  list(parent, [data], () => 0, (item) => h("div.contents", {}, draw(item)));
}
