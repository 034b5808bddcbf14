// The shell: signing in, the navigation, and which view is shown.

import { gather, get, session, signedIn, signIn, signOut } from "./parts/api.js";
import { h, put } from "./parts/dom.js";
import { icon } from "./parts/icons.js";
import { follow, watch } from "./parts/live.js";
import { steady } from "./parts/steady.js";
import { complain, empty, heading, iconButton, notice, toasts } from "./parts/widgets.js";
import { choreographies, instance } from "./views/choreographies.js";
import { network } from "./views/network.js";
import { process } from "./views/process.js";
import { processes } from "./views/processes.js";
import { submit } from "./views/submit.js";
import { tasks } from "./views/tasks.js";
import { transaction, transactions } from "./views/transactions.js";

/**
 * @typedef {object} Visit
 * @property {string} id what follows the section in the address
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal aborts when the view is left
 * @typedef {(visit: Visit) => import("./parts/dom.js").Child} View
 */

/**
 * A section is at #/PATH, and one of its items at #/PATH/ID. To add one, add a line.
 * @type {{path: string, label: string, icon: string, view: View, item?: View}[]}
 */
const sections = [
  { path: "processes", label: "Processes", icon: "processes", view: processes, item: process },
  { path: "submit", label: "Submit", icon: "plus", view: submit },
  { path: "tasks", label: "Tasks", icon: "tasks", view: tasks },
  { path: "transactions", label: "Transactions", icon: "transactions", view: transactions, item: transaction },
  { path: "choreographies", label: "Choreographies", icon: "choreographies", view: choreographies, item: instance },
  { path: "network", label: "Network", icon: "network", view: network },
];

const mostCounted = 99;
const main = h("main");
const links = new Map(sections.map((s) => [s.path, h("a", { href: "#/" + s.path }, icon(s.icon), h("span", {}, s.label))]));
const waiting = links.get("tasks").appendChild(h("span.count"));
/** @type {AbortController | undefined} */
let shell, visit;

function openShell() {
  shell = new AbortController();
  const name = h("span.name"), banner = h("div.banner", { role: "alert" }), self = h("a.self", { href: "#/network", title: "This peer" }, name);
  put(document.body,
    h("button.skip", { click: () => main.querySelector("h1").focus() }, "Skip to the content"),
    h("header.top", {},
      h("a.brand", { href: "#/processes" }, h("img", { src: "icon.svg", alt: "", width: 26, height: 26 }), "Sojourn"),
      h("nav", { "aria-label": "Sections" }, [...links.values()]),
      self, iconButton("theme", "Switch between light and dark", switchTheme), iconButton("leave", "Sign out", signOut)),
    banner, main, toasts);
  follow(shell.signal, (connected) => {
    if (self.dataset.tone === (connected ? "good" : "bad")) return;
    self.dataset.tone = connected ? "good" : "bad";
    put(banner, !connected && notice("bad", "The peer does not answer",
      h("p", {}, "This is the last that it said. If it has been restarted, run ", h("code", {}, "sojourn ui"), " again.")));
  });
  watch(shell.signal, (change) => change.peers, async () => put(name, (await get("/self")).name), complain);
  watch(shell.signal, (change) => change.processes.length > 0, async () => {
    const { items, more } = await gather("/tasks", {}, mostCounted);
    put(waiting, items.length > 0 && items.length + (more ? "+" : ""));
  }, complain);
}

/** @param {string} why */
function showSignedOut(why) {
  shell?.abort();
  visit?.abort();
  shell = undefined;
  document.title = "Signed out · Sojourn";
  put(document.body, h("main.door", {}, h("img", { src: "icon.svg", alt: "", width: 56, height: 56 }), heading("Sign in from your terminal"),
    h("p", {}, why), h("pre.command", {}, "sojourn ui")));
}

async function route() {
  const ticket = location.hash.match(/^#ticket=(\w+)$/)?.[1];
  let why = "Run this on the device that the peer runs on.";
  if (ticket) {
    history.replaceState(null, "", "#/processes");
    await signIn(ticket).catch(() => (why = "That link has been used, or has expired. This makes a new one."));
  }
  if (!signedIn()) return showSignedOut(why);
  const first = !shell;
  if (first) openShell();

  const [, path, id = "", query] = location.hash.match(/^#\/([\w-]+)(?:\/([\w-]+))?(?:\?(.*))?$/) ?? [, location.hash.length > 2 ? "" : sections[0].path];
  const section = sections.find((s) => s.path === path), view = id ? section?.item : section?.view;
  visit?.abort();
  visit = new AbortController();
  document.querySelector("dialog")?.close();
  document.title = `${section?.label ?? "Not found"} · Sojourn`;
  for (const [to, link] of links) link.ariaCurrent = to === path ? "page" : null;
  put(main, view?.({ id, query: new URLSearchParams(query), signal: visit.signal }) ?? [heading("Not found"), empty("alert", "There is no such page")]);
  scrollTo(0, 0);
  if (!first) main.querySelector("h1").focus({ preventScroll: true });
}

/** The console follows the system, except while it has been switched away from that. */
function switchTheme() {
  if (localStorage.getItem("theme")) localStorage.removeItem("theme");
  else localStorage.setItem("theme", matchMedia("(prefers-color-scheme: dark)").matches ? "light" : "dark");
  applyTheme();
}

function applyTheme() {
  document.documentElement.style.colorScheme = localStorage.getItem("theme") ?? "";
}

session.addEventListener("signedout", () => showSignedOut("The session has ended. This begins a new one."));
addEventListener("hashchange", route);
applyTheme();
steady();
route();
