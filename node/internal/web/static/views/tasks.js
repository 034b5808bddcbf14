// The inbox: questions that wait at this peer, each with its form.

import { gather, get, post } from "../parts/api.js";
import { h, show } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { inbox } from "../parts/inbox.js";
import { watch } from "../parts/live.js";
import { spell, valueView } from "../parts/value.js";
import { complain, dialog, empty, field, form, heading, notice, processLink, toast } from "../parts/widgets.js";

/**
 * @typedef {{name: string, type: string, options?: unknown[]}} Field
 * @typedef {{id: string, kind: string, process: string, name: string, user: string, title: string,
 *   show?: unknown, fields: Field[], reason?: string, canGiveUp?: boolean}} Task
 * @typedef {{deed: string, values?: object | false}} Sent what this page has done with a task
 */

const pageSize = 25;
/** More options than this go in a menu. */
const mostButtons = 6;
/** How many characters of a title, and of what is shown with it, a confirmation repeats. */
const mostNamed = 100;

/** @type {import("../main.js").View} */
export function tasks({ signal }) {
  let user = "", shownFor = "", wanted = pageSize;
  const people = h("div.filters"), foot = h("div"), cards = inbox(keyOf, (task, send) => taskCard(task, send, refresh), receipt);

  const refresh = watch(signal, (change) => change.processes.length > 0 || change.peers, async () => {
    const { users = [] } = await get("/self");
    if (!users.includes(user)) user = "";
    if (user !== shownFor) cards.reset();
    shownFor = user;
    const page = await gather("/tasks", { user }, wanted);
    const items = [...page.items, ...(page.more ? await stillWaiting(cards.open(), page.items) : [])];
    const more = !cards.update(items, wanted) || page.more;
    show(people, [users, user], () => users.length > 0 && [
      h("div.choices", { role: "radiogroup", "aria-label": "Whose tasks" }, ["", ...users].map((name) =>
        h("label", {}, h("input", { type: "radio", name: "user", checked: name === user, change: () => ((user = name), refresh()) }), name || "Everyone"))),
      user && form("form", () => post("/self/logout", { user }).then(refresh), [], h("button", {}, "Log out")),
    ]);
    show(foot, [items.length === 0 && !more, user ? [user] : users, more], ([none, names]) => [
      none && h("div.card", {}, names.length === 0
        ? empty("ask", "Nobody is logged in here", "A question goes to the peer where its user is. Log in, and yours come here.")
        : empty("check", "All done", `Nothing waits here for ${names.map((name) => `“${name}”`).join(" or ")}. New questions appear as they are asked.`)),
      more && h("button.wide", { click: () => ((wanted += pageSize), refresh()) }, "Show more"),
    ]);
  }, complain);

  function login() {
    const name = h("input", { required: true, autocapitalize: "off", autocomplete: "username" });
    dialog("Log in at this peer", [h("p", {}, "This says where you are, so that your questions follow you. It takes no password."), field("User", name)],
      { label: "Log in", act: () => post("/self/login", { user: name.value }).then(refresh) });
  }

  return h("div.narrow", {}, h("div.head", {}, heading("Tasks"), h("div.buttons", {},
    h("button.tidy", { click: cards.tidy }, "Clear finished"), h("button", { click: login }, icon("ask"), "Log in"))), people, cards.element, foot);
}

/** @param {Task} task */
const keyOf = (task) => `${task.kind} ${task.id}`;

/** Finds those of the tasks on the screen that older ones have only pushed off the page. @param {Task[]} shown @param {Task[]} page */
async function stillWaiting(shown, page) {
  const listed = new Set(page.map(keyOf)), missing = new Map(shown.filter((task) => !listed.has(keyOf(task))).map((task) => [keyOf(task), task.process]));
  const pages = await Promise.all([...new Set(missing.values())].map((process) => gather("/tasks", { process }, Infinity)));
  return pages.flatMap(({ items }) => items).filter((task) => missing.has(keyOf(task)));
}

/** What tells a task from its neighbours. @param {Task} task */
const subjectOf = (task) => [
  h("p.quiet", {}, "For ", h("b", {}, task.user), " · ", processLink(task.process, task.name)),
  h("h2", {}, task.title),
  task.reason && notice("undone", task.kind === "notice" ? "Why" : "Asked again", h("p", {}, task.reason)),
  task.show != null && h("div.shown", {}, valueView(task.show)),
];

/** Names a task in one line. The title alone would not do, since many may share it. @param {Task} task */
function nameOf({ title, show }) {
  const clip = (text) => (text.length > mostNamed ? text.slice(0, mostNamed) + "…" : text);
  return `“${clip(title)}”` + (show == null ? "" : " " + clip(spell(show)));
}

/** Stands where a task stood. @param {Task} task @param {Sent} [sent] */
const receipt = (task, sent) => h("section.card.receipt", { "aria-label": task.title }, subjectOf(task), sent
  ? notice("good", sent.deed, sent.values && valueView(sent.values))
  : notice("idle", "No longer waits here"));

/** @param {Task} task @param {(act: () => Promise<Sent>) => Promise<Sent>} send @param {() => void} refresh */
function taskCard(task, send, refresh) {
  const controls = task.fields.map(control), isNotice = task.kind === "notice";
  async function answer(pressed) {
    const giveUp = pressed?.name === "giveUp";
    const body = giveUp ? { giveUp } : { values: Object.fromEntries(controls.map((c, i) => [task.fields[i].name, c.value()])) };
    const deed = isNotice ? "Dismissed" : giveUp ? "Given up" : controls.length > 0 ? "Answered" : "Confirmed";
    const sent = { deed, values: controls.length > 0 && body.values };
    await send(() => post(`/tasks/${encodeURIComponent(task.id)}/answer`, body).then(() => sent)).finally(refresh);
    toast(`${deed}: ${nameOf(task)}`);
  }
  const element = form("form.card.task", answer, [subjectOf(task), controls.map((c) => c.element)], [
    h("button.primary", {}, isNotice ? "Dismiss" : controls.length > 0 ? "Send answer" : "Confirm"),
    task.canGiveUp && h("button.risky", { name: "giveUp", formnovalidate: true }, "Give up"),
  ]);
  element.ariaLabel = task.title;
  return element;
}

/** What is typed goes to the peer as text, and it checks the type. @param {Field} f @param {number} i @returns {{element: Element, value: () => unknown}} */
function control(f, i) {
  const options = f.options ?? (f.type === "bool" ? [true, false] : null);
  if (!options) {
    // A browser's own number field drops the keys that it does not expect, and so makes 15 of 1,5. A phone's number pad may have no minus.
    const kind = f.type === "date" ? { type: "date", max: "9999-12-31" } : { type: "text" };
    const input = h(f.type === "number" ? "input.mono" : "input", { ...kind, required: f.type !== "text" });
    return { element: field(f.name, input), value: () => input.value };
  }
  const label = (option) => (typeof option === "boolean" ? (option ? "Yes" : "No") : spell(option));
  if (options.length > mostButtons) {
    const menu = h("select", { required: true }, h("option", { value: "" }, "Choose…"), options.map((option, at) => h("option", { value: at }, label(option))));
    return { element: field(f.name, menu), value: () => options[menu.value] };
  }
  const element = h("fieldset.field", {}, h("legend", {}, f.name), h("div.choices.large", {}, options.map((option, at) =>
    h("label", {}, h("input", { type: "radio", name: "field" + i, value: at, required: true }), label(option)))));
  return { element, value: () => options[element.querySelector(":checked")?.value] };
}
