// The transactions that this peer coordinates for outside services, and one with its invocation tree.

import { gather, get, post } from "../parts/api.js";
import { h, list, put, show } from "../parts/dom.js";
import { icon } from "../parts/icons.js";
import { watch } from "../parts/live.js";
import { badge, badges, card, complain, count, dialog, empty, heading, moment, notice, toast } from "../parts/widgets.js";
import { instanceAddress } from "./choreographies.js";

const pageSize = 50;
const types = { atomic: "Atomic transaction", atomicOutcome: "Business activity", mixedOutcome: "Mixed-outcome activity" };
const resolutions = {
  retry: { label: "Try again", question: "Ask the failed participants again?", effect: "Each is sent its last order once more.", safe: true },
  skip: { label: "Skip", question: "Go on without them?", effect: "What the failed participants did stays as it is, and they are marked as unsettled. The others are seen to." },
  abandon: { label: "Abandon", question: "Stop waiting?", effect: "Participants that have not answered will not be told the outcome. They are marked as unsettled." },
};
/** For a fault that is a late violation alone, where there is nobody to ask again or to skip. */
const acknowledgements = {
  retry: { label: "Acknowledge", question: "Let the outcome stand?", effect: "Nothing is undone, and the violation stays on record." },
};
/** None of these is safe, since the right one depends on what the participants have heard. */
const releases = {
  success: { label: "It succeeded", question: "Has a participant heard of a success?", effect: "All that count are told to keep their work." },
  failure: { label: "It failed", question: "Has no participant heard of a success?", effect: "All are told to undo their work. This is also the safe choice if none has heard an outcome." },
  retry: { label: "Go on", question: "Are those listed all its participants, and has none heard an outcome?", effect: "It goes on from the backup, and may succeed without one that registered later. If in doubt, choose “It failed”." },
};

/** Makes "read only" of "readOnly". @param {string} name */
const words = (name) => name.replace(/[A-Z]/g, (capital) => " " + capital.toLowerCase());

const stateBadges = (t) => badges(stageBadge(t),
  t.unsettled > 0 && badge(`${t.unsettled} unsettled`, "bad", "alert"), t.violations && badge("violated", "bad", "alert"));

/** “Succeeded” and “undone” speak of all the work, so they are for a transaction with nothing against it. */
function stageBadge({ state, outcome, checking, unsettled, violations }) {
  if (state !== "ended") return badge(checking ? "checking" : state, { faulted: "bad", aborting: "undone" }[state] ?? "busy");
  if (unsettled > 0 || violations) return badge("ended");
  return outcome === "success" ? badge("succeeded", "good") : badge("undone");
}

/** The ways to resolve a transaction that the peer would accept now, by their names in the API. */
function waysOf(t) {
  if (t.state !== "faulted") return [];
  if (t.held) return Object.entries(releases);
  if (!t.participants?.some((p) => p.state === "failed")) return Object.entries(acknowledgements);
  return Object.entries(resolutions).filter(([how]) => how !== "abandon" || t.outcome);
}

/** @type {import("../main.js").View} */
export function transactions({ signal }) {
  let wanted = pageSize;
  const rows = h("ul.rows", { "aria-label": "Transactions" }), foot = h("div");
  const refresh = watch(signal, (change) => change.transactions?.length > 0, async () => {
    const { items, more } = await gather("/transactions", { order: "newest" }, wanted);
    list(rows, items, (t) => t.id, row);
    show(foot, { none: items.length === 0, more }, ({ none }) => [
      none && empty("transactions", "No transactions yet", "Those that partners begin at this peer’s coordinator appear here."),
      more && h("button.wide", { click: () => ((wanted += pageSize), refresh()) }, "Show older"),
    ]);
  }, complain);
  return [h("div.head", {}, heading("Transactions")), h("div.card.flush", {}, rows, foot)];
}

const row = (t) => h("li", {}, h("a", { href: "#/transactions/" + encodeURIComponent(t.id) },
  h("span.what", {}, h("strong", {}, t.instance || types[t.type]), h("code.quiet", {}, t.id)),
  stateBadges(t),
  h("span.news.quiet", {}, t.fault || t.violations?.[0] || t.reason),
  h("span.when.quiet", {}, moment(t.created), h("span", {}, t.choreography))));

/** @type {import("../main.js").View} */
export function transaction({ id, signal }) {
  const title = heading("Transaction"), state = h("span", { role: "status" }), facts = h("div.facts.quiet"), actions = h("div.buttons");
  const notices = h("div.notices"), tree = h("ul.tree", { "aria-label": "Participants, each below its caller" }), foot = h("p.quiet");
  const body = h("div", { hidden: true }, notices, card("Participants", tree, foot)), missing = h("div");

  watch(signal, (change) => change.transactions?.includes(id), async () => {
    const t = await get("/transactions/" + id), participants = t.participants ?? [];
    body.hidden = false;
    put(missing);
    if (title.textContent !== types[t.type]) put(title, types[t.type]);
    show(state, [t.state, t.outcome, t.checking, t.unsettled, t.violations], () => stateBadges(t));
    show(facts, t.id, () => [h("code", {}, t.id), h("span", {}, "begun ", moment(t.created)),
      t.instance && h("span", {}, "follows ", h("a", { href: instanceAddress(t.choreography, t.instance) }, `${t.choreography}: ${t.instance}`))]);
    show(actions, waysOf(t), (ways) => ways.map((way) => resolveButton(id, ...way)));
    show(notices, [t.state, t.outcome, t.fault, t.reason, t.unsettled, t.violations], () => [
      t.fault && notice("bad", t.state === "faulted" ? "Needs your decision" : "It was faulted", h("p", {}, t.fault)),
      t.unsettled > 0 && notice("bad", `Left to settle with ${count(t.unsettled, "participant")}`,
        h("p", {}, t.outcome && `The outcome is ${t.outcome}. `, "The coordinator has gone on without word from those marked as unsettled. Ask their services what became of their work.")),
      t.violations?.map((violation) => violation !== t.fault && notice("bad", "Violated after the decision", h("p", {}, violation))),
      t.reason && notice("undone", "Why it did not succeed", h("p", {}, t.reason)),
    ]);
    list(tree, inTreeOrder(participants), (p) => p.name, participant);
    put(foot, participants.length > 0 ? count(participants.length, "participant") : "Nobody has registered yet.");
  }, (error) => {
    body.hidden = true;
    show(actions, null, () => null);
    put(missing, h("div.card", {}, empty("alert", "This transaction cannot be shown", error.message)));
  });

  return [
    h("a.back", { href: "#/transactions" }, icon("back"), "Transactions"),
    h("div.head", {}, h("div.named", {}, title, state), actions),
    facts, missing, body,
  ];
}

function resolveButton(id, how, { label, question, effect, safe }) {
  const act = () => post(`/transactions/${id}/resolve`, { how }).then(() => toast(`Resolved with “${label}”.`));
  return h(safe ? "button.primary" : "button", { click: () => dialog(question, h("p", {}, effect), { label, danger: !safe, act }) }, label);
}

/** Puts each participant below its caller, and gives it its depth. */
function inTreeOrder(participants) {
  const names = new Set(participants.map((p) => p.name));
  const callees = Map.groupBy(participants, (p) => (names.has(p.caller) ? p.caller : null));
  const below = (caller, depth) => (callees.get(caller) ?? []).flatMap((p) => [{ ...p, depth }, ...below(p.name, depth + 1)]);
  return below(null, 0);
}

function toneOfParticipant(state) {
  if (state === "failed") return "bad";
  if (["committed", "closed"].includes(state)) return "good";
  if (["readOnly", "exited", "skipped"].includes(state)) return "idle";
  return /^(abort|compensat|cancel|notCompleted)/.test(state) ? "undone" : "busy";
}

function participant(p) {
  const traits = [p.role, words(p.protocol), p.supervisor && "supervisor", !p.vital && "not vital", p.group && `${p.chosen ? "chosen from" : "one of"} ${p.group}`];
  const element = h("li", { "aria-level": p.depth + 1, "data-called": p.depth > 0 },
    h("div", {}, h("strong", {}, p.name), h("small.quiet", {}, traits.filter(Boolean).join(" · ")), p.reason && h("small", {}, p.reason)),
    p.invalid && badge("invalid", "bad", "alert"), p.unsettled && badge("unsettled", "bad", "alert"),
    badge(words(p.state), p.unsettled ? "idle" : toneOfParticipant(p.state)));
  element.style.setProperty("--depth", p.depth);
  return element;
}
