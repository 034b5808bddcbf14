// The SVG for each thing in a picture. The peer has laid it out.

import { svg } from "./dom.js";
import { icon } from "./icons.js";
import { signs, toneOf } from "./widgets.js";

/**
 * @typedef {{shape: string, x: number, y: number, w: number, h: number, node?: number, kind?: string,
 *   title?: string, detail?: string, notes?: string, line?: number}} Figure
 * @typedef {{from: number, to: number, points: [number, number][], undo?: boolean}} Arrow
 * @typedef {{name: string, type: string, figures: number[], reach: number}} Halo
 * @typedef {{w: number, h: number, figures: Figure[], arrows: Arrow[], halos: Halo[]}} Picture
 * @typedef {{state: string, peer: string, note?: string, runs?: number}} Standing
 */

const ruler = document.createElement("canvas").getContext("2d");

/** Cuts text to a width, which SVG does not do. @returns {[string, number]} the text and its width */
function cut(text, width, size, weight) {
  ruler.font = `${weight} ${size}px ${fontFamily ??= getComputedStyle(document.body).fontFamily}`;
  const letters = [...text].slice(0, width / 3);
  while (letters.length > 0 && ruler.measureText(text).width > width) {
    letters.pop();
    text = letters.join("") + "…";
  }
  return [text, ruler.measureText(text).width];
}
let fontFamily;

const line = (tag, text, x, y, width, size, weight = 400) =>
  svg(tag, { x, y, "font-size": size, "font-weight": weight }, cut(text, width, size, weight)[0]);

/** A pill with its right edge at x. */
function pill(tag, text, x, y, width, props = {}) {
  const [shown, w] = cut(text, width - 14, 11, 600);
  return svg(tag, props, svg("rect", { x: x - w - 14, y, width: w + 14, height: 17, rx: 8.5 }),
    svg("text", { x: x - w - 7, y: y + 12.5, "font-size": 11, "font-weight": 600 }, shown));
}

/** What a step is and how it stands, in words. @param {Figure} f @param {Standing} [standing] */
export const describe = (f, standing) =>
  [`${f.kind} ${f.detail ?? ""}`.trim(), standing && `${standing.state} on ${standing.peer}`, standing?.runs > 1 && `done ${standing.runs} times`, standing?.note, f.notes]
    .filter(Boolean).join(" · ");

/** @param {Figure} f @param {Standing} [standing] */
export function drawFigure(f, standing) {
  const tone = standing && toneOf(standing.state);
  const group = svg(`g.figure.${f.shape}`, { transform: `translate(${f.x} ${f.y})`, "data-tone": tone, "data-state": standing?.state });
  const box = (rx) => svg("rect.box", { width: f.w, height: f.h, rx });
  const caption = () => [
    svg("rect.tile", { x: 10, y: 11, width: 30, height: 30, rx: 8 }), icon(f.kind, { x: 16, y: 17 }),
    line("text.title", f.title, 49, 23, f.w - 78, 13, 600),
    line("text.detail", (standing?.runs > 1 ? `${standing.runs}× ` : "") + (f.detail ?? f.kind), 49, 39, f.w - 57, 11.5),
    tone && icon(signs[tone], { x: f.w - 25, y: 11, width: 15, height: 15 }),
    standing && f.shape === "step" && pill("g.peer", standing.peer, f.w - 8, f.h - 9, f.w - 60),
  ];
  const centred = (size) => line("text.centred", f.title, f.w / 2, f.h / 2 + 4, f.w - 12, size);
  const content = {
    step: () => [box(11), caption()],
    frame: () => [box(14), caption()],
    part: () => [box(10), line("text.detail", f.title, 14, 20, f.w - 28, 11.5, 600)],
    gate: () => [box(14), icon(f.kind, { x: 11, y: 7, width: 14, height: 14 }), line("text.title", f.title, 32, 18.5, f.w - 42, 12, 600)],
    label: () => [box(6), centred(11)],
  }[f.shape]?.() ?? [box(f.w / 2)];
  if (f.title) content.push(svg("title", {}, f.node ? `${f.title}: ${describe(f, standing)}` : f.title));
  group.append(...content.flat().filter(Boolean));
  return group;
}

/** @param {Arrow} arrow */
function course({ points }) {
  return points.map(([x, y], i) => {
    if (i === 0) return `M${x} ${y}`;
    const [fromX, fromY] = points[i - 1], middle = (fromY + y - 6) / 2;
    // It ends straight down, for the sake of its head.
    return fromX === x ? `V${y}` : `C${fromX} ${middle + 6} ${x} ${middle - 6} ${x} ${y - 6}V${y}`;
  }).join("");
}

/** @param {Arrow} arrow @param {Figure} target */
export function drawArrow(arrow, target) {
  const [x, y] = arrow.points.at(-1), headed = target.shape !== "label" && target.shape !== "dot";
  return svg(arrow.undo ? "g.arrow.undo" : "g.arrow", {}, svg("path", { d: course(arrow) }), headed && svg("path.head", { d: `M${x} ${y}l-4-7h8z` }));
}

/** The colours of halos take turns. */
export const hueOf = (index) => index % 5;

/**
 * A halo is its members and the arrows between them, swollen. Drawn once in its
 * colour and once more, a little thinner, in its tint, they merge into one outline.
 * @param {Halo} halo @param {number} index @param {Figure[]} members @param {Arrow[]} arrows
 */
export function drawHalo(halo, index, members, arrows) {
  const coat = (tag, reach) => svg(tag, {},
    members.map((f) => svg("rect", { x: f.x - reach, y: f.y - reach, width: f.w + 2 * reach, height: f.h + 2 * reach, rx: 11 + reach })),
    svg("path", { d: arrows.map(course).join(""), "stroke-width": 2 * reach + 8 }));
  return svg("g.halo", { "data-hue": hueOf(index), "data-halo": index }, coat("g.rim", halo.reach), coat("g.tint", halo.reach - 1.5));
}

/** The name of a halo, above one of its members. @param {Halo} halo @param {number} index @param {Figure} f @param {boolean} right */
export function drawTag(halo, index, f, right) {
  const room = f.w / 2 - 14 + halo.reach, width = cut(halo.name, room - 14, 11, 600)[1] + 14;
  const edge = right ? f.x + f.w + halo.reach - 4 : f.x - halo.reach + 4 + width;
  return pill("g.tag", halo.name, edge, f.y - halo.reach - 16, room, { "data-hue": hueOf(index), "data-halo": index });
}
