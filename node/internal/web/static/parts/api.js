// Requests to the peer, and the session that they are made in.

/** @typedef {{step: string, peer: string, reason: string, faulted?: boolean, process?: string, key?: string, code?: string, signal?: string}} Waiting */
/** @typedef {{step: string, peer: string, event: string, at: string, note?: string}} TrailEvent */
/**
 * @typedef {object} Status
 * @property {string} id
 * @property {string} name
 * @property {string} state
 * @property {string} home
 * @property {string} created
 * @property {string} [ended]
 * @property {Record<string, unknown>} data
 * @property {{step: string, kind: string, message: string}} [error]
 * @property {{step: string, peer: string, reason: string}[]} kept
 * @property {Waiting[]} waiting
 * @property {TrailEvent[]} trail
 * @property {string[]} [signals]
 */
/** @typedef {{line: number, column: number, message: string}} Problem */

// In local storage, so that a link can be opened in a new tab. A cookie would go to every port of localhost.
const sessionKey = "session";

/** Fires "signedout" when the peer no longer knows the session. */
export const session = new EventTarget();

export const signedIn = () => localStorage.getItem(sessionKey) !== null;

/** A refusal by the peer, or with the code "offline" the lack of an answer. */
export class Refusal extends Error {
  /** @param {{code: string, message: string, dependants?: {process: string, name: string, key: string}[]}} error */
  constructor(error) {
    super(error.message);
    this.code = error.code;
    this.dependants = error.dependants ?? [];
  }
}

/** Parses JSON, and keeps as written the numbers that JavaScript would change: 2.0, and those past 53 bits. @param {string} text */
export const parse = (text) =>
  JSON.parse(text, (_, value, context) => {
    if (typeof value !== "number") return value;
    if (context?.source) return context.source === String(value) ? value : JSON.rawJSON(context.source);
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) throw new RangeError("This browser would round a long number. Use a newer one, or the command line.");
    return value;
  });

/** @param {string} method @param {string} path under /v1 @param {{body?: unknown, signal?: AbortSignal, ticket?: string}} options */
export async function request(method, path, { body, signal, ticket } = {}) {
  const secret = ticket ?? localStorage.getItem(sessionKey);
  let response;
  try {
    response = await fetch("/v1" + path, { method, signal, body: JSON.stringify(body), headers: { Authorization: "Bearer " + secret } });
  } catch {
    throw new Refusal({ code: "offline", message: "The peer does not answer." });
  }
  if (response.ok) return response;
  if (response.status === 401 && !ticket && (secret === localStorage.getItem(sessionKey) || !signedIn())) forget();
  throw new Refusal((await response.json()).error);
}

/** @param {string} path */
export const get = async (path) => parse(await (await request("GET", path)).text());

/** @param {string} path @param {unknown} [body] */
export const post = async (path, body) => parse(await (await request("POST", path, { body })).text());

/**
 * Gathers up to count items of a paged list. A filtered page may be short, and still not the last.
 * @param {string} path @param {Record<string, string>} query @param {number} count
 */
export async function gather(path, query, count) {
  const items = [];
  let after = "";
  do {
    const given = Object.entries({ ...query, after, limit: String(Math.min(count - items.length, 1000)) }).filter(([, value]) => value);
    const page = await get(`${path}?${new URLSearchParams(given)}`);
    items.push(...page.items);
    after = page.next ?? "";
  } while (after && items.length < count);
  return { items, more: after !== "" };
}

/** @param {string} ticket */
export async function signIn(ticket) {
  const response = await request("POST", "/console/session", { ticket });
  localStorage.setItem(sessionKey, (await response.json()).session);
}

export async function signOut() {
  await request("DELETE", "/console/session").catch(() => {}); // a peer that has stopped has no sessions
  forget();
}

function forget() {
  localStorage.removeItem(sessionKey);
  session.dispatchEvent(new Event("signedout"));
}
