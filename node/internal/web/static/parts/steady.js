// A press is aimed at what was there a moment ago. So a button in a form, as are all that send something, takes
// none until it has been in its place for a while. The keyboard is not held up, since the focus moves with the button.

/** In milliseconds. It is longer than a double tap, and than it takes to hold back a finger that is on its way. */
const steadyAfter = 600;

/** @type {WeakMap<Element, {place: string, timer: number}>} */
const known = new WeakMap();
let lastCover = null, lastHeight = 0;

/** Where an element is laid out, which scrolling does not change. @param {HTMLElement} element */
function placeOf(element) {
  let x = 0, y = 0;
  for (let at = element; at; at = at.offsetParent) (x += at.offsetLeft), (y += at.offsetTop);
  return `${x} ${y}`;
}

function survey() {
  const cover = [...document.querySelectorAll("dialog[open]")].at(-1) ?? null, height = document.documentElement.scrollHeight;
  // A dialog that closes uncovers what is behind it, and a page that shrinks while it is scrolled to its end slides down.
  const allMoved = cover !== lastCover || (!cover && height < lastHeight && scrollY > 0 && scrollY + innerHeight >= height - 1);
  [lastCover, lastHeight] = [cover, height];
  const places = [...document.querySelectorAll("form button")].map((button) => [button, placeOf(button)]);
  for (const [button, place] of places) {
    const before = known.get(button);
    if (before?.place === place && !allMoved) continue;
    clearTimeout(before?.timer);
    button.toggleAttribute("data-unsteady", true);
    known.set(button, { place, timer: setTimeout(() => button.removeAttribute("data-unsteady"), steadyAfter) });
  }
}

/** Watches the page from now on. The style sheet dims an unsteady button, and has the pointer pass it by. */
export function steady() {
  new MutationObserver(survey).observe(document.body, { subtree: true, childList: true, attributeFilter: ["open", "hidden"] });
  new ResizeObserver(survey).observe(document.body);
}
