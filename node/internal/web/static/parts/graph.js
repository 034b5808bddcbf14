// The graph of a process: scrolling, zoom, the keyboard, and live state.

import { h, list, put, svg } from "./dom.js";
import { describe, drawArrow, drawFigure, drawHalo, drawTag, hueOf } from "./figures.js";
import { iconButton } from "./widgets.js";

/** @typedef {import("./figures.js").Picture} Picture @typedef {import("./figures.js").Figure} Figure */

const padding = 18;
const leastZoom = 0.15, readableZoom = 0.7, mostZoom = 2;
/** Only what is near the window is drawn, and of that no more than this, so size costs nothing. */
const mostDrawn = 1500;
const mostInLegend = 24;

/** @param {{choose?: (figure: Figure) => void}} options what a click or Enter on a step does */
export function graphView({ choose } = {}) {
  /** @type {Picture} */
  let picture = { w: 0, h: 0, figures: [], arrows: [], halos: [] };
  /** @type {Record<number, import("./figures.js").Standing>} */
  let standings = {};
  let zoom = 1, zoomedByHand = false, selected = -1, edition = 0, frame = 0, halos = [], spans = [];

  const layers = { halos: svg("g"), arrows: svg("g"), figures: svg("g"), tags: svg("g") };
  const canvas = svg("svg.canvas", { "aria-hidden": "true" }, Object.values(layers));
  const caption = h("p.caption", { "aria-live": "polite" });
  const legend = h("ul.legend", { "aria-label": "Transactions" });
  const port = h("div.port", {
    tabindex: 0, role: "application", "aria-label": "Graph. The arrow keys go from step to step, and plus and minus zoom.",
    scroll: repaint, keydown: press,
    pointermove: (e) => e.pointerType === "mouse" && e.buttons === 1 && port.scrollBy(-e.movementX, -e.movementY),
  }, canvas);
  port.addEventListener("wheel", (e) => {
    if (!e.ctrlKey) return;
    e.preventDefault();
    zoomBy(Math.exp(-Math.max(-30, Math.min(30, e.deltaY)) / 150));
  }, { passive: false });
  const locate = iconButton("target", "Go to the next active step", () => select(nextActive()));
  const element = h("div.graph", {}, legend, h("div.stage", {}, port, h("div.tools", {}, locate,
    iconButton("minus", "Zoom out", () => zoomBy(0.8)), iconButton("plus", "Zoom in", () => zoomBy(1.25)),
    iconButton("fit", "Fit the whole graph", () => zoomBy(fitting(port.clientHeight) / zoom)))), caption);
  new ResizeObserver(() => requestAnimationFrame(resize)).observe(port);

  const fitting = (height) => Math.min(1, (port.clientWidth - 2) / (picture.w + 2 * padding), (height - 2) / (picture.h + 2 * padding));
  const steps = () => picture.figures.flatMap((f, i) => (f.node ? [i] : []));

  function nextActive() {
    const active = steps().filter((i) => ["active", "faulted"].includes(standings[picture.figures[i].node]?.state));
    return active.find((i) => i > selected) ?? active[0];
  }

  function resize() {
    // All of it if that can be read, and otherwise its width.
    if (!zoomedByHand) zoom = fitting(port.clientHeight) > readableZoom ? fitting(port.clientHeight) : Math.max(readableZoom, fitting(Infinity));
    const w = picture.w + 2 * padding, height = picture.h + 2 * padding;
    canvas.setAttribute("viewBox", `${-padding} ${-padding} ${w} ${height}`);
    canvas.setAttribute("width", w * zoom);
    canvas.setAttribute("height", height * zoom);
    repaint();
  }

  /** The part of the picture that is in the window. */
  function inView() {
    const outer = port.getBoundingClientRect(), inner = canvas.getBoundingClientRect();
    return { x: (outer.left - inner.left) / zoom - padding, y: (outer.top - inner.top) / zoom - padding, w: port.clientWidth / zoom, h: port.clientHeight / zoom };
  }

  function centre(box) {
    port.scrollTo((box.x + box.w / 2 + padding) * zoom - port.clientWidth / 2, (box.y + box.h / 2 + padding) * zoom - port.clientHeight / 2);
  }

  function zoomBy(factor) {
    const view = inView();
    zoom = Math.max(leastZoom, Math.min(mostZoom, zoom * factor));
    zoomedByHand = true;
    resize();
    centre(view);
  }

  function repaint() {
    cancelAnimationFrame(frame);
    frame = requestAnimationFrame(paint);
  }

  function paint() {
    const view = inView(), slack = 600;
    const near = (b) => b.x < view.x + view.w + slack && b.x + b.w > view.x - slack && b.y < view.y + view.h + slack && b.y + b.h > view.y - slack;
    const pick = (boxes) => boxes.flatMap((box, i) => (near(box) ? [i] : [])).slice(0, mostDrawn);
    const { figures, arrows } = picture;
    const figuresNear = pick(figures), arrowsNear = pick(spans), isNear = new Set(figuresNear);
    const draw = (layer, items, how) => list(layer, items.map((item) => ({ ...item, edition })), (item) => item.i, how);

    const halosNear = halos.map(({ i }) => ({ i, members: picture.halos[i].figures.filter((f) => isNear.has(f)) }))
      .filter(({ members }) => members.length > 0).slice(0, mostDrawn / 10)
      .map((halo) => ({ ...halo, arrows: ties(picture, picture.halos[halo.i], arrowsNear) }));
    draw(layers.halos, halosNear, (it) => drawHalo(picture.halos[it.i], it.i, it.members.map((f) => figures[f]), it.arrows.map((a) => arrows[a])));
    draw(layers.tags, halos.filter((it) => isNear.has(it.host)), (it) => drawTag(picture.halos[it.i], it.i, figures[it.host], it.right));
    draw(layers.arrows, arrowsNear.map((i) => ({ i })), ({ i }) => drawArrow(arrows[i], figures[arrows[i].to]));
    draw(layers.figures, figuresNear.map((i) => ({ i, standing: standings[figures[i].node], selected: i === selected })), (it) => {
      const group = drawFigure(figures[it.i], it.standing);
      group.classList.toggle("selected", it.selected);
      if (figures[it.i].node) group.addEventListener("click", () => (select(it.i), choose?.(figures[it.i])));
      return group;
    });
  }

  /** @param {number | undefined} index of a figure */
  function select(index) {
    if (index === undefined) return;
    selected = index;
    reveal(picture.figures[index]);
    explain();
    repaint();
  }

  /** Scrolls to a figure, or to the heading of a frame, unless that is in the window. @param {Figure} f */
  function reveal(f) {
    const view = inView(), head = { ...f, w: Math.min(f.w, 200), h: Math.min(f.h, 60) };
    if (head.x < view.x || head.y < view.y || head.x + head.w > view.x + view.w || head.y + head.h > view.y + view.h) centre(head);
  }

  function explain() {
    const f = picture.figures[selected];
    const within = picture.halos.filter((halo) => halo.figures.includes(selected)).slice(0, mostInLegend).map((halo) => ` · in ${halo.name}`);
    const text = f ? describe(f, standings[f.node]) + within.join("") : "Select a step for its details.";
    // A screen reader says it again whenever it is replaced.
    if (caption.textContent !== (f ? `${f.title} ` : "") + text) put(caption, f && [h("strong", {}, f.title), " "], text);
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    const all = steps(), at = all.indexOf(selected), next = () => select(all[at + 1]), previous = () => select(all[at - 1]);
    const act = {
      ArrowDown: next, ArrowRight: next, ArrowUp: previous, ArrowLeft: previous, Home: () => select(all[0]), End: () => select(all.at(-1)),
      "+": () => zoomBy(1.25), "=": () => zoomBy(1.25), "-": () => zoomBy(0.8), Enter: () => at >= 0 && choose?.(picture.figures[selected]),
    }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }

  function legendEntry(halo, i) {
    return h("li", {}, h("button", { type: "button", "data-hue": hueOf(i), click: () => select(halo.figures.find((f) => picture.figures[f].node)) },
      h("strong", {}, halo.name), " ", halo.type.toLowerCase()));
  }

  return {
    element,
    /** @param {Picture} next */
    draw(next) {
      const first = picture.w === 0 || next.w !== picture.w;
      picture = next;
      selected = -1;
      edition++;
      halos = planHalos(picture);
      spans = picture.arrows.map(spanOf);
      const unlisted = picture.halos.length - mostInLegend;
      put(legend, picture.halos.slice(0, mostInLegend).map(legendEntry), unlisted > 0 && h("li.quiet", {}, `and ${unlisted} more`));
      locate.hidden = true;
      resize();
      if (first) centre(picture.figures[0]);
      explain();
    },
    /** @param {typeof standings} next by node */
    mark(next) {
      const first = Object.keys(standings).length === 0;
      standings = next;
      const active = picture.figures[nextActive()];
      if (first && active) reveal(active);
      locate.hidden = !active;
      explain();
      repaint();
    },
  };
}

/** @param {import("./figures.js").Arrow} arrow */
function spanOf({ points }) {
  const xs = points.map(([x]) => x), left = xs.reduce((a, b) => Math.min(a, b)), right = xs.reduce((a, b) => Math.max(a, b));
  return { x: left, y: points[0][1], w: right - left, h: points.at(-1)[1] - points[0][1] };
}

/**
 * Picks the arrows that lead from one member of a halo to another, past nothing but gates, joins and conditions.
 * @param {Picture} picture @param {import("./figures.js").Halo} halo @param {number[]} among
 */
function ties({ figures, arrows }, halo, among) {
  const downwards = among.toSorted((a, b) => arrows[a].points[0][1] - arrows[b].points[0][1]);
  const spread = (order, near, far) => {
    const reached = new Set(halo.figures);
    for (const a of order) {
      if (reached.has(arrows[a][near]) && ["gate", "dot", "label"].includes(figures[arrows[a][far]].shape)) reached.add(arrows[a][far]);
    }
    return reached;
  };
  const after = spread(downwards, "from", "to"), before = spread(downwards.toReversed(), "to", "from");
  return among.filter((a) => after.has(arrows[a].from) && before.has(arrows[a].to));
}

/** Orders the halos so that the wider lie beneath, and finds a free corner for the name of each. @param {Picture} picture */
function planHalos({ halos, figures }) {
  const taken = new Set();
  return halos.map((halo, i) => {
    const corners = halo.figures.filter((f) => figures[f].node).slice(0, 8).flatMap((host) => [{ host, right: false }, { host, right: true }]);
    const corner = corners.find((c) => !taken.has(`${c.host} ${c.right}`));
    taken.add(`${corner?.host} ${corner?.right}`);
    return { i, ...corner };
  }).sort((a, b) => halos[b.i].reach - halos[a.i].reach);
}
