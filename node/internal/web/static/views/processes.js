// The list of processes, newest first.

import { gather } from "../parts/api.js";
import { h, list, show } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { watch } from "../parts/live.js";
import { between, complain, empty, heading, moment, processBadges, processLink } from "../parts/widgets.js";

const pageSize = 50;
const filters = { "": "All", "running,undoing": "Active", faulted: "Faulted", completed: "Completed", compensated: "Compensated" };

/** @type {import("../main.js").View} */
export function processes({ query, signal }) {
  const filter = { state: query.get("state") ?? "", name: query.get("name") ?? "" };
  let wanted = pageSize;
  const rows = h("ul.rows", { "aria-label": "Processes" }), foot = h("div");

  const refresh = watch(signal, (change) => change.processes.length > 0 || change.peers, async () => {
    const { items, more } = await gather("/processes", { ...filter, order: "newest" }, wanted);
    list(rows, items, (status) => status.id, row);
    show(foot, { none: items.length === 0, filtered: Boolean(filter.state || filter.name), more }, ({ none, filtered }) => [
      none && filtered && empty("processes", "No process matches", "Try another name or state."),
      none && !filtered && empty("processes", "No processes yet", "Those that start here or pass through appear as they run.",
        h("a.button.primary", { href: "#/submit" }, "Start from an example")),
      more && h("button.wide", { click: () => ((wanted += pageSize), refresh()) }, "Show older"),
    ]);
  }, complain);

  function narrow(change) {
    Object.assign(filter, change);
    wanted = pageSize;
    history.replaceState(null, "", "#/processes?" + new URLSearchParams(filter));
    refresh();
  }

  return [
    h("div.head", {}, heading("Processes"), h("a.button.primary", { href: "#/submit" }, icon("plus"), "New process")),
    h("div.filters", { role: "search" },
      h("div.choices", { role: "radiogroup", "aria-label": "State" }, Object.entries(filters).map(([state, label]) =>
        h("label", {}, h("input", { type: "radio", name: "state", checked: state === filter.state, change: () => narrow({ state }) }), label))),
      h("input", { type: "search", "aria-label": "Filter by name", placeholder: "Filter by name", value: filter.name, input: (e) => narrow({ name: e.target.value }) })),
    h("div.card.flush", {}, rows, foot),
  ];
}

/** @param {import("../parts/api.js").Status} status */
function row(status) {
  const [wait, ...others] = status.waiting;
  const news = status.error ? [status.error.step, status.error.message].filter(Boolean).join(": ")
    : wait ? `${wait.step} on ${wait.peer}: ${wait.reason}${others.length > 0 ? `, and ${others.length} more` : ""}`
    : status.ended && "took " + between(status.created, status.ended);
  return h("li", {}, processLink(status.id, [
    h("span.what", {}, h("strong", {}, status.name), h("code.quiet", {}, status.id)),
    processBadges(status),
    h("span.news.quiet", {}, news),
    h("span.when.quiet", {}, moment(status.created), h("span", {}, "from ", status.home)),
  ]));
}
