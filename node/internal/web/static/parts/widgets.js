// Small things that several views show.

import { h } from "./dom.js";
import { icon } from "./icons.js";

/** @typedef {import("./dom.js").Child} Child */
/** @typedef {"busy" | "good" | "undone" | "bad" | "idle"} Tone */

/** @type {Record<string, Tone>} */
const tones = {
  running: "busy", active: "busy", waiting: "busy", prepared: "busy",
  completed: "good", done: "good", committed: "good", confirmed: "good",
  undoing: "undone", compensated: "undone", undone: "undone", "rolled-back": "undone", retried: "undone",
  faulted: "bad", failed: "bad", kept: "bad",
};

/** The colour of a process's state, or of an event. @param {string} state @returns {Tone} */
export const toneOf = (state) => tones[state] ?? "idle";

/** The icon of each tone, for those who do not see its colour. */
export const signs = { busy: "clock", good: "check", undone: "undo", bad: "cross", idle: "minus" };

/** @param {string} state @param {Tone} tone @param {string} sign an icon */
export const badge = (state, tone = toneOf(state), sign = signs[tone]) => h("span.badge", { "data-tone": tone }, icon(sign, { width: 13, height: 13 }), state);

/** A state, with what speaks against it. @param {...Child} all */
export const badges = (...all) => h("span.badges", {}, all);

/** The heading of a view, which gets the focus when it opens. @param {...Child} text */
export const heading = (...text) => h("h1", { tabindex: -1 }, text);

/** @param {string} title @param {...Child} content */
export const card = (title, ...content) => h("section.card", { "aria-label": title }, h("h2", {}, title), content);

/** @param {string} picture an icon @param {string} title @param {...Child} advice */
export const empty = (picture, title, ...advice) =>
  h("div.empty", {}, icon(picture, { width: 36, height: 36 }), h("h2", {}, title), advice.map((line) => h("p", {}, line)));

/** @param {Tone} tone @param {Child} title @param {...Child} content */
export const notice = (tone, title, ...content) =>
  h("div.notice", { "data-tone": tone }, icon(tone === "bad" ? "alert" : signs[tone]), h("div", {}, h("strong", {}, title), content));

/** @param {string} label @param {Element} control */
export const field = (label, control) => h("label.field", {}, h("span", {}, label), control);

/** @param {string} picture @param {string} label @param {() => void} click */
export const iconButton = (picture, label, click) => h("button.plain", { type: "button", "aria-label": label, title: label, click }, icon(picture));

/** The state of a process never reads as clean while it has left work standing. @param {import("./api.js").Status} status */
export const processBadges = ({ state, kept }) => badges(badge(state), kept.length > 0 && badge(`${kept.length} not undone`, "bad", "alert"));

/** @param {string} id @param {Child} text */
export const processLink = (id, text = id) => h("a", { href: "#/processes/" + encodeURIComponent(id) }, text);

/** @param {number} n @param {string} thing */
export const count = (n, thing) => `${n.toLocaleString("en")} ${thing}${n === 1 ? "" : "s"}`;

/** @param {string} at in RFC 3339 */
export function moment(at) {
  const date = new Date(at), today = date.toDateString() === new Date().toDateString();
  return h("time", { datetime: at, title: date.toString() }, date.toLocaleString([], today ? { timeStyle: "medium" } : { dateStyle: "medium", timeStyle: "short" }));
}

/** The time from one moment to another, in the largest unit that fits. @param {string} from @param {string} to */
export function between(from, to) {
  const ms = Math.max(0, Date.parse(to) - Date.parse(from));
  const [size, unit] = [[864e5, "d"], [36e5, "h"], [6e4, "min"], [1e3, "s"]].find(([least]) => ms >= least) ?? [1, "ms"];
  return `${Number((ms / size).toFixed(1))} ${unit}`;
}

/** Where toasts appear. The shell puts it on the page. */
export const toasts = h("div.toasts", { role: "status" });

/** @param {string} text @param {Tone} tone */
export function toast(text, tone = "good") {
  const element = notice(tone, text);
  toasts.replaceChildren(element);
  setTimeout(() => element.remove(), tone === "bad" ? 10000 : 4000);
}

/** @param {Error} error */
export const complain = (error) => toast(error.message, "bad");

/** Makes a listener that runs act once at a time, and complains of what it throws. @param {() => Promise<unknown>} act */
export function singly(act) {
  let running;
  return () => (running ??= act().catch(complain).finally(() => (running = undefined)));
}

/**
 * Makes a form that runs act once at a time, and shows what it throws.
 * @param {string} tag @param {(pressed: HTMLButtonElement | null) => Promise<unknown>} act @param {Child} content @param {Child} buttons
 */
export function form(tag, act, content, buttons) {
  const failure = h("div.failure", { role: "alert" });
  const element = h(tag, {
    async submit(event) {
      event.preventDefault();
      if (element.ariaBusy) return;
      element.ariaBusy = "true";
      // The last failure stays until there is an answer, so that a press moves nothing.
      await act(event.submitter).then(() => failure.replaceChildren(), (error) => failure.replaceChildren(notice("bad", error.message)));
      element.ariaBusy = null;
    },
  }, content, failure, h("div.buttons", {}, buttons));
  return element;
}

/**
 * Opens a modal dialog. The browser keeps the focus inside it, and gives it back afterwards.
 * @param {string} title @param {Child} content
 * @param {{label: string, danger?: boolean, act: () => Promise<unknown>}} [choice] what may be done besides closing it
 */
export function dialog(title, content, choice) {
  const close = () => element.close();
  const element = h("dialog", { "aria-label": title, close: () => element.remove() },
    form("form", () => choice.act().then(close), [h("h2", {}, title), content], [
      h("button", { type: "button", click: close }, choice ? "Go back" : "Close"),
      choice && h(choice.danger ? "button.danger" : "button.primary", {}, choice.label),
    ]));
  document.body.append(element);
  element.showModal();
}
