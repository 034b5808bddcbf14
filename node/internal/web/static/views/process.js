// One process: how it stands, its graph, its itinerary and its data.

import { get, parse, post } from "../parts/api.js";
import { h, put, show } from "../parts/dom.js";
import { graphView } from "../parts/graph.js";
import { icon } from "../parts/icons.js";
import { laneDiagram } from "../parts/lanes.js";
import { watch } from "../parts/live.js";
import { valueView } from "../parts/value.js";
import { between, card, count, dialog, empty, field, heading, moment, notice, processBadges, processLink, toast, toneOf } from "../parts/widgets.js";

/** @typedef {import("../parts/api.js").Status & {awaited?: string[]}} Status with the signals that it waits for now */

/** How often, in milliseconds, the branches on other peers are asked where they are. */
const locateEvery = 1000;
const mostListed = 20;

/** @type {import("../main.js").View} */
export function process({ id, signal }) {
  const title = heading("Process"), state = h("span", { role: "status" }), facts = h("div.facts.quiet"), actions = h("div.buttons");
  const notices = h("div.notices"), data = h("div"), cut = h("p.quiet"), graph = graphView(), lanes = laneDiagram("Itinerary, with a lane for each peer");
  const graphCard = card("Graph", graph.element);
  const body = h("div.columns.process", { hidden: true }, notices, graphCard, h("div.stack", {}, card("Itinerary", cut, lanes.element), card("Data", data)));
  const missing = h("div");
  let drawing, self;

  watch(signal, (change) => change.processes.includes(id) || change.peers, async () => {
    self ??= await get("/self");
    const { status, nodes, earlier, awaited = [] } = await get("/console/processes/" + id);
    const atHome = status.home === self.name || status.home === self.id;
    const fresh = nodes && !drawing;
    if (fresh) drawing = await get(`/console/processes/${id}/drawing`);
    if (signal.aborted) return;
    body.hidden = false;
    put(missing);
    document.title = `${status.name} · Sojourn`;
    if (title.textContent !== status.name) put(title, status.name);
    show(state, [status.state, status.kept.length], () => processBadges(status));
    show(facts, [status.ended, drawing?.description], () => factsOf(status, drawing?.description));
    show(actions, [status.state, status.waiting.length > 0, Boolean(drawing), awaited], () => actionsOf({ ...status, awaited }, atHome, Boolean(drawing)));
    show(notices, [status.state, status.error, status.waiting, status.kept], () => noticesOf(status));
    show(data, status.data, (values) => (Object.keys(values).length > 0 ? valueView(values) : h("p.quiet", {}, "No data has been reported here.")));
    put(cut, earlier > 0 && `${count(earlier, "earlier event")} left out; “sojourn status” lists all.`);
    lanes.update(itinerary(status), [status.home]);
    if (fresh) {
      graphCard.lastChild.replaceWith(graph.element);
      graph.draw(drawing.picture);
    }
    if (drawing) graph.mark(atHome ? nodes : byName(status, drawing.picture));
    else graphCard.lastChild.replaceWith(empty("processes", "The graph is not here", `This process has not been at this peer. Its home, ${status.home}, has it.`));
    if (!status.ended || status.waiting.length > 0) return locateEvery;
  }, (error) => {
    body.hidden = true;
    show(actions, null, () => null);
    put(missing, h("div.card", {}, empty("alert", "This process cannot be shown", error.message)));
  });

  return [
    h("a.back", { href: "#/processes" }, icon("back"), "Processes"),
    h("div.head", {}, h("div.named", {}, title, state), actions),
    facts, missing, body,
  ];
}

/** @param {Status} status @param {string} [description] */
const factsOf = (status, description) => [
  description && h("p", {}, description),
  h("code", {}, status.id), h("span", {}, "from ", status.home), h("span", {}, "started ", moment(status.created)),
  status.ended && h("span", {}, "took ", between(status.created, status.ended)),
];

/** @param {Status} status */
function noticesOf({ state, error, waiting, kept }) {
  const lines = (items, more) => h("ul", {},
    items.slice(0, mostListed).map((it) => h("li", {}, h("b", {}, it.step), it.peer && [" on ", h("b", {}, it.peer)], it.step || it.peer ? ": " : "", it.reason, more?.(it))),
    items.length > mostListed && h("li", {}, `and ${items.length - mostListed} more`));
  const blocker = (wait) => wait.process && [" (", processLink(wait.process, "see that process"), ")"];
  return [
    error && (error.kind === "cancelled"
      ? notice("undone", "Cancelled", h("p", {}, error.message))
      : notice("bad", `${error.step || "It"} failed (${error.kind})`, h("p", {}, error.message))),
    waiting.length > 0 && notice(state === "faulted" ? "bad" : "busy", state === "faulted" ? "Needs your decision" : "Waiting", lines(waiting, blocker)),
    kept.length > 0 && notice("undone", "Not undone", lines(kept)),
  ];
}

/** @param {Status} status @returns {import("../parts/lanes.js").Entry[]} */
function itinerary(status) {
  const past = [
    { lane: status.home, time: "0", title: "submitted", detail: "", tone: "idle" },
    ...status.trail.map((e) => ({ lane: e.peer, time: "+" + between(status.created, e.at), title: e.step, detail: e.event, note: e.note, tone: toneOf(e.event) })),
  ];
  const now = status.waiting.slice(0, mostListed).map((w) => ({ lane: w.peer, time: "now", title: w.step, detail: "", note: w.reason, tone: w.faulted ? "bad" : "busy" }));
  return [...past.map((entry, i) => ({ ...entry, from: past[i - 1]?.lane })), ...now];
}

/**
 * Away from its home, what is known of a process names steps by id. One that is
 * drawn twice, in two runs of a subprocess, is left unmarked. As at home, one with a run that is kept never reads as undone.
 * @param {Status} status @param {import("../parts/figures.js").Picture} picture
 */
function byName(status, picture) {
  const figures = Map.groupBy(picture.figures.filter((f) => f.node), (f) => f.title), nodes = {}, kept = {};
  const waits = status.waiting.filter((w) => w.code !== "branches").map((w) => ({ ...w, event: w.faulted ? "faulted" : "active", note: w.reason }));
  for (const { step, event, peer, note } of [...status.trail, ...waits]) {
    if (figures.get(step)?.length !== 1) continue;
    const { node } = figures.get(step)[0], standing = { state: event, peer, note };
    if (event === "kept") kept[node] = standing;
    nodes[node] = (["undone", "rolled-back"].includes(event) && kept[node]) || standing;
  }
  return nodes;
}

/** @param {Status} status @param {boolean} atHome @param {boolean} defined whether this peer has the definition */
function actionsOf(status, atHome, defined) {
  const order = (verb, body) => post(`/processes/${status.id}/${verb}`, body);
  const button = (tag, label, open) => h(tag, { click: () => open(status, order, atHome) }, label);
  return [
    defined && h("a.button", { href: "#/submit?from=" + status.id }, "Run again"),
    status.state === "running" && status.signals && button("button", "Signal", sendSignal),
    status.waiting.length > 0 && button(status.state === "faulted" ? "button.primary" : "button", "Resolve", resolve),
    status.state === "running" && button("button.risky", "Cancel", cancel),
    status.state === "completed" && atHome && button("button.risky", "Undo", undo),
  ];
}

/** @typedef {(status: Status, order: (verb: string, body?: unknown) => Promise<unknown>, atHome: boolean) => void} Action */

/** @type {Action} */
function cancel(status, order) {
  dialog(`Cancel ${status.name}?`, h("p", {}, "It stops wherever it is, and what it has done is undone."),
    { label: "Cancel the process", danger: true, act: () => order("cancel").then(() => toast("The cancel is on its way.")) });
}

/** @type {Action} */
function undo(status, order) {
  const begin = (cascade) => order("undo", { cascade }).then(() => toast("The undo has begun."));
  dialog(`Undo ${status.name}?`, h("p", {}, "It has completed. Each of its calls is undone, the last first."), {
    label: "Undo the process", danger: true,
    act: () => begin(false).catch((error) => {
      if (!error.dependants?.length) throw error;
      dialog("Other processes depend on it", [
        h("p", {}, "These would be undone first, and so would any that depend on them."),
        h("ul", {}, error.dependants.map((d) => h("li", {}, processLink(d.process, d.name), " on ", d.key))),
      ], { label: "Undo them all", danger: true, act: () => begin(true) });
    }),
  });
}

/** @type {Action} */
function resolve(status, order, atHome) {
  const ways = [
    ["retry", "Retry", "Try the undo or the call again, or run a branch that is held."],
    ["skip", "Skip", "Go on without the undo, or as the page says. A branch that is held, as after a restore, is dropped."],
    atHome && ["abandon", "Abandon", "Stop waiting for a branch that is out of reach, and undo the rest."],
  ].filter(Boolean);
  const options = h("div.options", { role: "radiogroup", "aria-label": "How" }, ways.map(([value, label, meaning]) =>
    h("label", {}, h("input", { type: "radio", name: "how", value, required: true }), h("span", {}, h("strong", {}, label), meaning))));
  dialog(`Resolve ${status.name}`, options,
    { label: "Resolve", act: () => order("resolve", { how: options.querySelector(":checked").value }).then(() => toast("The decision is on its way.")) });
}

/** @type {Action} */
function sendSignal(status, order) {
  // A signal that comes early is kept, and lets a later step pass. So none is chosen for the user but the only one awaited.
  const { signals, awaited } = status, sole = awaited.length === 1 ? awaited[0] : undefined;
  const group = (label, names) => names.length > 0 && h("optgroup", { label }, names.map((signal) => h("option", { value: signal, selected: signal === sole }, signal)));
  const name = h("select", { required: true }, !sole && h("option", { value: "" }, "Choose…"),
    group("Awaited now", awaited), group("Kept until a step awaits it", signals.filter((signal) => !awaited.includes(signal))));
  const data = h("input.mono", { value: "{}", spellcheck: "false" });
  dialog(`Signal ${status.name}`, [field("Signal", name), field("Data, as a JSON object", data)],
    { label: "Send", act: async () => order("signal", { name: name.value, data: parse(data.value) }).then(() => toast(`The signal “${name.value}” is on its way.`)) });
}
