// An editor for definitions: a real textarea, over a copy of its text that has the colours and the problems.

import { h, put } from "./dom.js";

/** @typedef {import("./api.js").Problem & {tone: "bad" | "undone"}} Flag an error or a warning */

/** Longer texts, in characters, go without colours. */
const mostColoured = 60000;
const mostFlags = 200;
const token = /(?<comment>(?<=^|\s)#.*)|(?<expression>\$\{[^}\n]*\})|(?<key>[\w-]+(?=:(?:\s|$))|(?<=<\/?)[\w:.-]+)/gm;

/** @param {string} text */
function colour(text) {
  if (text.length > mostColoured) return text;
  const pieces = [];
  let done = 0;
  for (const match of text.matchAll(token)) {
    const kind = Object.keys(match.groups).find((name) => match.groups[name]);
    pieces.push(text.slice(done, match.index), h("span." + kind, {}, match[0]));
    done = match.index + match[0].length;
  }
  return [pieces, text.slice(done)];
}

/** @param {string} label @param {() => void} edited */
export function editor(label, edited) {
  const numbers = h("pre.numbers", { "aria-hidden": "true" }), copy = h("pre.copy", { "aria-hidden": "true" }), flags = h("div.flags", { "aria-hidden": "true" });
  const area = h("textarea", {
    "aria-label": label, wrap: "off", spellcheck: "false", autocapitalize: "off", autocomplete: "off",
    input: () => (mirror(), edited()),
    scroll: () => area.scrollTo(0, 0), // it is as large as its text, and what is around it scrolls
    keydown(event) {
      // Tab is left alone, so that the keyboard can leave.
      if (event.key !== "Enter" || event.ctrlKey || event.metaKey || event.isComposing) return;
      const before = area.value.slice(0, area.selectionStart);
      const indent = before.slice(before.lastIndexOf("\n") + 1).match(/^[ -]*/)[0].replaceAll("-", " ");
      // Unlike setting the value, this can be undone.
      if (document.execCommand("insertText", false, "\n" + indent)) event.preventDefault();
    },
  });
  const element = h("div.editor", {}, numbers, h("div.sheet", {}, flags, copy, area));
  const lines = () => area.value.split("\n");
  /** A column counts characters, and JavaScript counts halves of some. */
  const upTo = (line, column) => [...line].slice(0, Math.max(0, column - 1)).join("");

  function mirror() {
    put(copy, colour(area.value + "\n"));
    numbers.textContent = lines().map((_, i) => i + 1).join("\n");
  }

  return {
    element,
    get text() {
      return area.value;
    },
    set text(text) {
      area.value = text;
      put(flags);
      mirror();
      element.scrollTo(0, 0);
    },
    /** Underlines the word at each problem, and writes the first of a line beside it. @param {Flag[]} problems */
    flag(problems) {
      const all = lines(), told = new Set();
      area.ariaInvalid = String(problems.some((p) => p.tone === "bad"));
      put(flags, problems.filter((p) => p.line > 0).slice(0, mostFlags).map((p) => {
        const number = Math.min(p.line, all.length), line = all[number - 1], before = upTo(line, p.column);
        const word = line.slice(before.length).match(/^(?:[^\s,:}\]]+|.?)/u)[0];
        const flag = h("div", { "data-tone": p.tone }, before, h("mark", {}, word || " "), line.slice(before.length + word.length),
          !told.has(number) && h("em", {}, p.message));
        flag.style.setProperty("--above", number - 1);
        told.add(number);
        return flag;
      }));
    },
    /** Puts the caret at a place. @param {number} line @param {number} column */
    go(line, column = 1) {
      const all = lines(), above = all.slice(0, Math.max(0, line - 1));
      const at = above.reduce((sum, text) => sum + text.length + 1, 0) + upTo(all[above.length] ?? "", column).length;
      area.focus({ preventScroll: true });
      area.setSelectionRange(at, at);
      element.scrollIntoView({ block: "nearest" });
      element.scrollTop = above.length * parseFloat(getComputedStyle(area).lineHeight) - element.clientHeight / 2;
    },
  };
}
