// The members: who is in reach, what they offer, and what waits for them.

import { get, post } from "../parts/api.js";
import { h, list, put, show, svg } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { watch } from "../parts/live.js";
import { spell } from "../parts/value.js";
import { badge, complain, count, dialog, empty, field, heading, processLink, singly, toast } from "../parts/widgets.js";

/**
 * @typedef {{id: string, name: string, self?: boolean, connected: boolean, link?: string, via?: string, services: string[],
 *   users?: string[], context?: object, queued: number, carried?: number, queue: {kind: string, process: string, name?: string, step?: string}[]}} Member
 */

/** How often, in milliseconds, queues are read. They drain without an event. */
const queuesEvery = 2000;
const roles = ["anchor", "relay", "courier", "leaving"];
const invitationMinutes = 15;

/** @type {import("../main.js").View} */
export function network({ signal }) {
  const summary = h("p.facts.quiet", { role: "status" }), cards = h("div.members"), foot = h("div");
  watch(signal, (change) => change.peers, async () => {
    const [self, others, queues] = await Promise.all([get("/self"), get("/peers"), get("/console/queues")]);
    const nameOf = (id) => others.find((member) => member.id === id)?.name || id;
    const members = [{ ...self, self: true }, ...others].map((member) => ({ ...member, via: member.via && nameOf(member.via), queue: queues[member.id] ?? [] }));
    list(cards, members, (member) => member.id, memberCard);
    show(summary, [others.filter((member) => member.connected).length, others.length], ([near, all]) => all > 0 && `${near} of ${count(all, "other member")} in reach`);
    show(foot, others.length === 0, (alone) => alone && empty("network", "This peer is on its own", "Invite a device, and processes can use the services of both."));
    return queuesEvery;
  }, complain);
  return [
    h("div.head", {}, heading("Network"), h("div.buttons", {},
      h("button", { click: join }, "Join with a code"),
      h("button.primary", { click: singly(invite) }, icon("plus"), "Invite a device"))),
    summary, cards, foot,
  ];
}

/** @param {Member} m */
function memberCard(m) {
  const row = (label, content) => [h("dt", {}, label), h("dd", {}, content)];
  const chips = (label, names = []) => names.length > 0 && row(label, names.map((name) => h("span.chip", {}, name)));
  return h("section.card.member", { "aria-label": m.name || m.id },
    h("div.head", {}, h("h2", {}, icon("device"), h("span", {}, m.name || "Unnamed")),
      m.self ? badge("this peer", "good") : m.connected ? badge("in reach", "good") : badge(m.name ? "out of reach" : "never seen", "idle")),
    h("code.quiet", { title: m.id }, m.id),
    h("dl.values", {},
      chips("Services", m.services) || row("Services", h("span.quiet", {}, "none")),
      chips("Users", m.users),
      chips("Roles", roles.filter((role) => m[role])),
      chips("Context", Object.entries(m.context ?? {}).map(([key, value]) => `${key}: ${spell(value).slice(0, 100)}`)),
      m.link && row("Link", m.via ? "through " + m.via : m.link.toUpperCase()),
      m.carried > 0 && row("Carried", count(m.carried, "byte") + " from others"),
      !m.self && row("Queued", m.queued === 0 ? h("span.quiet", {}, "nothing") : [
        h("strong", {}, count(m.queued, "message")),
        h("ul", {}, m.queue.map((letter) => h("li", {}, processLink(letter.process, letter.name), ": ", letter.kind, letter.step && ` for ${letter.step}`)),
          m.queued > m.queue.length && m.queue.length > 0 && h("li.quiet", {}, `and ${m.queued - m.queue.length} more`)),
      ])));
}

async function invite() {
  const { code } = await post("/invitations", { expires: invitationMinutes + "m" });
  const { rows } = await post("/console/qr", { code }).catch(() => ({})); // a code with very many addresses fits in none
  const command = "sojourn join " + code, copy = h("button", {
    type: "button", click: () => navigator.clipboard.writeText(command).then(() => put(copy, "Copied"), () => put(copy, "Select it to copy it")),
  }, "Copy the command");
  dialog("Invite a device", [
    h("p", {}, `Run this on one other device within ${invitationMinutes} minutes, or scan the code. Whoever has it can join, so pass it on as you would a password.`),
    rows && qr(rows), h("pre.command", {}, command), copy,
  ]);
}

/** Black on white in either theme, with the margin that scanners need. @param {string[]} rows */
function qr(rows) {
  const side = rows.length + 8;
  const squares = rows.flatMap((row, y) => [...row.matchAll(/#+/g)].map((run) => `M${run.index + 4} ${y + 4}h${run[0].length}v1h-${run[0].length}z`));
  return svg("svg.qr", { viewBox: `0 0 ${side} ${side}`, role: "img", "aria-label": "The invitation as a QR code", "shape-rendering": "crispEdges" },
    svg("rect", { width: side, height: side, fill: "#fff" }), svg("path", { d: squares.join(""), fill: "#000" }));
}

function join() {
  const code = h("input.mono", { required: true, spellcheck: "false", autocomplete: "off", autocapitalize: "off" });
  dialog("Join with a code", [h("p", {}, "This peer becomes a member of the group that made the code."), field("Code", code)],
    { label: "Join", act: () => post("/self/join", { code: code.value.trim().split(/\s+/).at(-1) }).then(() => toast("Joined.")) });
}
