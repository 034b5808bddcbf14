// Users' data. It may be megabytes, so it is drawn as it is unfolded.

import { h } from "./dom.js";
import { count } from "./widgets.js";

const entriesAtOnce = 100;
const charactersAtOnce = 2000;

const isCompound = (value) => typeof value === "object" && value !== null && !JSON.isRawJSON?.(value);

/** Text as it is, and anything else as JSON. @param {unknown} value */
export const spell = (value) => (typeof value === "string" ? value : JSON.stringify(value));

/** @param {unknown} value @param {number} open how many levels are unfolded at first @returns {Element} */
export function valueView(value, open = 1) {
  if (!isCompound(value) || Object.keys(value).length === 0) return scalar(value);
  const entries = Object.entries(value), rows = h("dl.values");
  const extend = (from) => {
    const to = from + entriesAtOnce;
    for (const [key, item] of entries.slice(from, to)) rows.append(h("dt", {}, key), h("dd", {}, folded(item, open)));
    if (to < entries.length) rows.append(more(`${count(entries.length - to, "more item")}`, () => extend(to)));
  };
  extend(0);
  return rows;
}

function folded(value, open) {
  const size = isCompound(value) ? Object.keys(value).length : 0;
  if (size === 0 || (open > 0 && size <= 8)) return valueView(value, open - 1);
  const details = h("details", {}, h("summary", {}, count(size, Array.isArray(value) ? "item" : "field")));
  details.addEventListener("toggle", () => details.append(valueView(value, 0)), { once: true });
  return details;
}

function scalar(value) {
  const text = value === "" ? '""' : spell(value);
  const element = h(typeof value === "string" && value ? "span.text" : "span.literal", {}, text.slice(0, charactersAtOnce));
  if (text.length > charactersAtOnce) element.append(more(`all ${count(text.length, "character")}`, () => element.replaceChildren(text)));
  return element;
}

function more(what, reveal) {
  const button = h("button.more", { type: "button", click: () => (button.remove(), reveal()) }, "Show " + what);
  return button;
}
