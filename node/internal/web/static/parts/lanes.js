// A diagram in which time runs down and each party has a lane. It is a table, so a screen reader can walk it.

import { h, list } from "./dom.js";
import { icon } from "./icons.js";
import { signs } from "./widgets.js";

/**
 * @typedef {object} Entry
 * @property {string} lane
 * @property {string} time
 * @property {string} title
 * @property {string} detail
 * @property {import("./widgets.js").Tone} tone
 * @property {string} [note]
 * @property {string} [from] another lane, from which a line leads to it
 * @property {"solid" | "dashed"} [arrow] makes that line a message
 * @property {boolean} [marked] it is the one to look at
 */

/** @param {string} label */
export function laneDiagram(label) {
  const head = h("tr"), body = h("tbody");
  const element = h("div.lanes", { tabindex: 0, role: "group", "aria-label": label }, h("table", {}, h("thead", {}, head), body));
  return {
    element,
    /** @param {Entry[]} entries in order @param {string[]} first the lanes that come first, even if they are empty */
    update(entries, first = []) {
      const lanes = [...new Set([...first, ...entries.flatMap((entry) => [entry.from ?? entry.lane, entry.lane])])];
      const atEnd = element.scrollTop + element.clientHeight >= element.scrollHeight - 8;
      element.style.setProperty("--lanes", lanes.length);
      list(head, ["Time", ...lanes], (_, i) => i, (name) => h("th", { scope: "col", title: name }, h("span", {}, name)));
      const rows = entries.map((entry) => ({ entry, lanes: lanes.length, to: lanes.indexOf(entry.lane), from: lanes.indexOf(entry.from ?? entry.lane) }));
      list(body, rows, (_, i) => i, row);
      if (atEnd) element.scrollTop = element.scrollHeight;
    },
    /** Scrolls the diagram, and not the page, to the marked entry. Returns whether there is one. */
    reveal() {
      const mark = body.querySelector("[data-marked] .entry")?.getBoundingClientRect(), frame = element.getBoundingClientRect();
      if (mark) element.scrollBy(mark.x - frame.x + (mark.width - frame.width) / 2, mark.y - frame.y + (mark.height - frame.height) / 2);
      return Boolean(mark);
    },
  };
}

/** @param {{entry: Entry, lanes: number, from: number, to: number}} placed */
function row({ entry, lanes, from, to }) {
  const left = Math.min(from, to), right = Math.max(from, to);
  const heads = entry.arrow && from !== to && (from < to ? "right" : "left");
  return h("tr", { "data-arrow": entry.arrow, "data-heads": heads, "data-marked": entry.marked }, h("th", { scope: "row" }, entry.time), Array.from({ length: lanes }, (_, i) =>
    h("td", { "data-left": i > left && i <= right, "data-right": i >= left && i < right },
      i === from && heads && h("span.sender", { role: "img", "aria-label": "sends" }),
      i === to && h("div.entry", { "data-tone": entry.tone, title: entry.note },
        icon(signs[entry.tone], { width: 14, height: 14 }),
        h("div", {}, h("strong", {}, entry.title), " ", h("span", {}, entry.detail), entry.note && h("small", {}, entry.note))))));
}
