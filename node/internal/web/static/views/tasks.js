// The inbox: questions that wait at this peer, each with its form.

import { gather, get, post } from "../parts/api.js";
import { h, list, show } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { watch } from "../parts/live.js";
import { spell, valueView } from "../parts/value.js";
import { complain, dialog, empty, field, form, heading, notice, processLink, toast } from "../parts/widgets.js";

/**
 * @typedef {{name: string, type: string, options?: unknown[]}} Field
 * @typedef {{id: string, kind: string, process: string, name: string, user: string, title: string,
 *   show?: unknown, fields: Field[], reason?: string, canGiveUp?: boolean}} Task
 */

const pageSize = 25;
/** More options than this go in a menu. */
const mostButtons = 6;

/** @type {import("../main.js").View} */
export function tasks({ signal }) {
  let user = "", wanted = pageSize;
  const people = h("div.filters"), cards = h("div.stack"), foot = h("div");

  const refresh = watch(signal, (change) => change.processes.length > 0 || change.peers, async () => {
    const { users = [] } = await get("/self");
    if (!users.includes(user)) user = "";
    const { items, more } = await gather("/tasks", { user }, wanted);
    show(people, [users, user], () => users.length > 0 && [
      h("div.choices", { role: "radiogroup", "aria-label": "Whose tasks" }, ["", ...users].map((name) =>
        h("label", {}, h("input", { type: "radio", name: "user", checked: name === user, change: () => ((user = name), refresh()) }), name || "Everyone"))),
      user && h("button", { click: () => post("/self/logout", { user }).then(refresh, complain) }, "Log out"),
    ]);
    list(cards, items, (task) => task.id, (task) => taskCard(task, refresh));
    show(foot, [items.length === 0, users.length === 0, more], ([none, nobody]) => [
      none && h("div.card", {}, nobody
        ? empty("ask", "Nobody is logged in here", "A question goes to the peer where its user is. Log in, and yours come here.")
        : empty("check", "All done", "New questions appear here as they are asked.")),
      more && h("button.wide", { click: () => ((wanted += pageSize), refresh()) }, "Show more"),
    ]);
  }, complain);

  function login() {
    const name = h("input", { required: true, autocapitalize: "off", autocomplete: "username" });
    dialog("Log in at this peer", [h("p", {}, "This says where you are, so that your questions follow you. It takes no password."), field("User", name)],
      { label: "Log in", act: () => post("/self/login", { user: name.value }).then(refresh) });
  }

  return h("div.narrow", {}, h("div.head", {}, heading("Tasks"), h("button", { click: login }, icon("ask"), "Log in")), people, cards, foot);
}

/** @param {Task} task @param {() => void} refresh */
function taskCard(task, refresh) {
  const controls = task.fields.map(control), isNotice = task.kind === "notice";
  async function answer(pressed) {
    const giveUp = pressed?.name === "giveUp";
    const body = giveUp ? { giveUp } : { values: Object.fromEntries(controls.map((c, i) => [task.fields[i].name, c.value()])) };
    await post(`/tasks/${encodeURIComponent(task.id)}/answer`, body);
    toast(isNotice ? "Dismissed." : giveUp ? "Given up." : "Answer sent.");
    refresh();
  }
  const element = form("form.card.task", answer, [
    h("p.quiet", {}, "For ", h("b", {}, task.user), " · ", processLink(task.process, task.name)),
    h("h2", {}, task.title),
    task.reason && notice("undone", isNotice ? "Why" : "Asked again", h("p", {}, task.reason)),
    task.show != null && h("div.shown", {}, valueView(task.show)),
    controls.map((c) => c.element),
  ], [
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
    const input = h("input", { type: f.type, step: f.type === "number" && "any", required: f.type !== "text" });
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
