// The instances of the choreographies that this peer monitors, and one with its messages.

import { gather, get } from "../parts/api.js";
import { h, list, put, show } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { laneDiagram } from "../parts/lanes.js";
import { watch } from "../parts/live.js";
import { badge, between, card, complain, count, empty, heading, moment, notice } from "../parts/widgets.js";

const pageSize = 50;
/** A long instance is drawn up to a little past its first violation, or else to its end. */
const mostDrawn = 500, drawnAfterViolation = 50;
const filters = { "": "All", valid: "Valid", complete: "Complete", erroneous: "Erroneous", "timed-out": "Timed out" };

/** An instance's id may be any text, so it goes in the query. @param {string} name @param {string} id */
export const instanceAddress = (name, id) => "#/choreographies/instance?" + new URLSearchParams({ name, id });

const instancesPath = (name) => `/choreographies/${encodeURIComponent(name)}/instances`;
const stateBadge = (state) => badge(state.replace("-", " "), { valid: "busy", complete: "good", unchecked: "idle" }[state] ?? "bad");
const blame = (violation) => `${violation.role || "Nobody"} is at fault`;

/** @type {import("../main.js").View} */
export function choreographies({ query, signal }) {
  const filter = { name: query.get("name") ?? "", state: query.get("state") ?? "" };
  let wanted = pageSize;
  const rows = h("ul.rows", { "aria-label": "Instances" }), foot = h("div"), picker = h("div"), notices = h("div.notices");

  const refresh = watch(signal, (change) => change.choreographies, async () => {
    const all = await get("/choreographies"), shown = all.find((c) => c.name === filter.name) ?? all[0];
    const { items, more } = shown ? await gather(instancesPath(shown.name), { state: filter.state }, wanted) : { items: [] };
    show(picker, all.map((c) => c.name), (names) => names.length > 0 &&
      h("select", { "aria-label": "Choreography", change: (e) => narrow({ name: e.target.value }) },
        names.map((name) => h("option", { value: name, selected: name === shown.name }, name))));
    show(notices, shown?.waitingFor ?? [], (peers) => peers.length > 0 && notice("busy", "Checking waits for sensors", h("p", {}, peers.join(", "))));
    list(rows, items, (summary) => summary.instance, row);
    show(foot, { monitored: Boolean(shown), none: items.length === 0, state: filter.state, more }, ({ monitored, none, state }) => [
      !monitored && empty("choreographies", "No choreography is monitored here", "Name one under “monitors” in peer.yaml."),
      monitored && none && empty("choreographies", state ? "No instance matches" : "No instances yet", "They appear as the sensors see their messages."),
      more && h("button.wide", { click: () => ((wanted += pageSize), refresh()) }, "Show older"),
    ]);
  }, complain);

  function narrow(change) {
    Object.assign(filter, change);
    wanted = pageSize;
    history.replaceState(null, "", "#/choreographies?" + new URLSearchParams(filter));
    refresh();
  }

  return [
    h("div.head", {}, heading("Choreographies")),
    h("div.filters", { role: "search" },
      h("div.choices", { role: "radiogroup", "aria-label": "State" }, Object.entries(filters).map(([state, label]) =>
        h("label", {}, h("input", { type: "radio", name: "state", checked: state === filter.state, change: () => narrow({ state }) }), label))),
      picker),
    notices, h("div.card.flush", {}, rows, foot),
  ];
}

const row = (summary) => h("li", {}, h("a", { href: instanceAddress(summary.choreography, summary.instance) },
  h("span.what", {}, h("strong", {}, summary.instance), h("code.quiet", {}, summary.choreography)),
  stateBadge(summary.state),
  h("span.news.quiet", {}, summary.violation && `${blame(summary.violation)}: ${summary.violation.message}`),
  h("span.when.quiet", {}, moment(summary.started), h("span", {}, count(summary.count, "message")))));

/** @type {import("../main.js").View} */
export function instance({ query, signal }) {
  const name = query.get("name") ?? "", id = query.get("id") ?? "";
  const state = h("span", { role: "status" }), facts = h("div.facts.quiet"), notices = h("div.notices"), cut = h("p.quiet"), missing = h("div");
  const lanes = laneDiagram("Messages, with a lane for each role");
  const body = h("div", { hidden: true }, notices, card("Messages", cut, lanes.element));
  let revealed = false;

  watch(signal, (change) => change.choreographies, async () => {
    const seen = await get(`${instancesPath(name)}/${encodeURIComponent(id)}`), { violation } = seen;
    const entries = entriesOf(seen), cause = entries.findIndex((entry) => entry.marked);
    const end = cause < 0 ? entries.length : Math.max(mostDrawn, cause + drawnAfterViolation), drawn = entries.slice(0, end).slice(-mostDrawn);
    body.hidden = false;
    put(missing);
    show(state, seen.state, stateBadge);
    show(facts, seen.count, () => [h("span", {}, name), h("span", {}, "began ", moment(seen.started)), h("span", {}, count(seen.count, "message"))]);
    show(notices, [violation, seen.lost], () => [
      violation && notice("bad", blame(violation), h("p", {}, violation.message)),
      seen.lost > 0 && notice("undone", `${count(seen.lost, "record")} lost`),
    ]);
    put(cut, drawn.length < entries.length && `${count(entries.length - drawn.length, "message")} left out.`);
    lanes.update(drawn, seen.roles);
    if (violation && !revealed) revealed = lanes.reveal();
  }, (error) => {
    body.hidden = true;
    put(missing, h("div.card", {}, empty("alert", "This instance cannot be shown", error.message)));
  });

  return [
    h("a.back", { href: "#/choreographies?" + new URLSearchParams({ name }) }, icon("back"), "Choreographies"),
    h("div.head", {}, h("div.named", {}, heading(id || "Instance"), state)),
    facts, missing, body,
  ];
}

/** @returns {import("../parts/lanes.js").Entry[]} */
function entriesOf({ messages, started, violation }) {
  const since = (time) => "+" + between(started, time);
  const entries = messages.map((m) => ({
    lane: m.to, from: m.from, arrow: m.action === "request" ? "solid" : "dashed", time: since(m.time), title: m.operation,
    detail: m.action === "request" ? "request" : m.exchange || "response", note: m.violation, tone: m.violation ? "bad" : "good",
  }));
  if (!violation) return entries;
  const mark = { marked: true, tone: "bad", note: `First violation. ${blame(violation)}.` };
  if (entries[violation.index]) return entries.with(violation.index, { ...entries[violation.index], ...mark });
  // No message came, so the mark stands where one was due.
  const due = messages.filter((m) => Date.parse(m.time) <= Date.parse(violation.time)).length;
  return entries.toSpliced(due, 0, { lane: violation.role || messages[0]?.from || "", time: since(violation.time), title: "timed out", detail: "", ...mark });
}
