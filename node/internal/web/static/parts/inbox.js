// A live list of things to act on, in which nothing moves. What comes goes at the end, whatever its age, and what
// leaves is replaced by a receipt of the same height.

import { h, list } from "./dom.js";

const mostReceipts = 100;
/** How long, in milliseconds, a receipt stays at least, unless its reader clears it. */
const receiptStays = 10000;

/**
 * @template T, R
 * @param {(item: T) => string} keyOf
 * @param {(item: T, send: (act: () => Promise<R>) => Promise<R>) => Element} draw its item leaves once an act that it sends has succeeded
 * @param {(item: T, result?: R) => HTMLElement} drawReceipt has no result for an item that has left by itself
 */
export function inbox(keyOf, draw, drawReceipt) {
  /** @typedef {{item: T, element?: Element, sending?: boolean, result?: R, left?: number, height?: number}} Place */
  /** @type {Map<string, Place>} in the order of the screen */
  const places = new Map();
  const element = h("div.stack");
  const open = () => [...places.values()].filter((place) => !place.left);
  const receipts = () => [...places].filter(([, place]) => place.left);

  function render() {
    list(element, [...places].map(([key, { item, left }]) => ({ key, item, left })), ({ key }) => key, ({ key }) => {
      const place = places.get(key);
      if (!place.left) return (place.element = draw(place.item, (act) => send(place, act)));
      const receipt = drawReceipt(place.item, place.result);
      receipt.style.height = place.height + "px";
      return receipt;
    });
  }

  /** @param {Place} place */
  function close(place) {
    Object.assign(place, { left: performance.now(), height: place.element.getBoundingClientRect().height });
  }

  /** @param {Place} place @param {() => Promise<R>} act */
  async function send(place, act) {
    place.sending = true;
    place.result = await act().finally(() => (place.sending = false));
    close(place);
    render();
    return place.result;
  }

  /** @param {[string, Place][]} some */
  function drop(some) {
    for (const [key] of some) places.delete(key);
    render();
  }

  return {
    element,
    /** The items on the screen that have not left. */
    open: () => open().map((place) => place.item),
    tidy: () => drop(receipts()),
    reset: () => drop([...places]),
    /** Shows items, as far as that leaves at most room open, and says whether those were all. @param {T[]} items @param {number} room */
    update(items, room) {
      const now = new Map(items.map((item) => [keyOf(item), item]));
      for (const [key, place] of places) {
        // A list may have been read before an answer arrived, so what was answered here never comes back.
        if (now.has(key) && !place.result) Object.assign(place, { item: now.get(key), left: undefined });
        else if (!place.left && !place.sending) close(place);
      }
      const fresh = [...now].filter(([key]) => !places.has(key)), free = Math.max(0, room - open().length);
      // With nothing open, old receipts can make way without moving anything that could be pressed.
      if (fresh.length > 0 && open().length === 0) drop(receipts().filter(([, place]) => performance.now() - place.left > receiptStays));
      for (const [key, item] of fresh.slice(0, free)) places.set(key, { item });
      drop(receipts().slice(0, -mostReceipts));
      return fresh.length <= free;
    },
  };
}
