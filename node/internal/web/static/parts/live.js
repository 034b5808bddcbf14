// Keeps what is on the screen up to date.

import { request } from "./api.js";

/** @typedef {{all: boolean, processes: string[], peers: boolean, transactions?: string[], choreographies?: boolean}} Change */

const changes = new EventTarget();
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** The least time between two loads of one thing, in milliseconds, however busy the peer is. */
const loadGap = 250;
const reconnectGap = 1000;

/**
 * Follows the peer's events until signal aborts. EventSource cannot send a header, hence fetch.
 * A hidden tab hangs up, since a browser allows only six connections to one address.
 * @param {AbortSignal} signal @param {(connected: boolean) => void} report
 */
export async function follow(signal, report) {
  while (!signal.aborted) {
    const visibility = new AbortController();
    document.addEventListener("visibilitychange", () => visibility.abort(), { signal: visibility.signal });
    const either = AbortSignal.any([signal, visibility.signal]);
    if (!document.hidden) {
      await read(either, report).catch(() => {}); // however it ends, the connection is lost
      if (!either.aborted) report(false);
    }
    if (!either.aborted) await pause(reconnectGap);
    visibility.abort();
  }
}

/** @param {AbortSignal} signal @param {(connected: boolean) => void} report */
async function read(signal, report) {
  const reader = (await request("GET", "/events", { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
  report(true);
  for (let rest = "", chunk; !(chunk = await reader.read()).done; ) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const line of lines) {
      if (line.startsWith("data:")) changes.dispatchEvent(new CustomEvent("change", { detail: JSON.parse(line.slice(5)) }));
    }
  }
}

/**
 * Calls load now and after each change that matters, never twice at once, until signal aborts.
 * What other peers do raises no event until they report it, so load may return
 * the milliseconds after which it wants to be called anyway.
 * @param {AbortSignal} signal @param {(change: Change) => boolean} matters
 * @param {() => Promise<number | void>} load @param {(error: any) => void} fail
 * @returns {() => void} asks for a load
 */
export function watch(signal, matters, load, fail) {
  let running = false, due = false, timer;
  async function refresh() {
    due = true;
    if (running) return;
    for (running = true; due && !signal.aborted; await pause(loadGap)) {
      due = false;
      clearTimeout(timer);
      try {
        const again = await load();
        if (again) timer = setTimeout(() => document.hidden || refresh(), again);
      } catch (error) {
        // The shell tells of these two, and the first event of the next connection brings a new load.
        if (!signal.aborted && error.code !== "offline" && error.code !== "unauthorized") fail(error);
      }
    }
    running = false;
  }
  changes.addEventListener("change", ({ detail }) => (detail.all || matters(detail)) && refresh(), { signal });
  refresh();
  return refresh;
}
