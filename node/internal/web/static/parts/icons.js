import { svg } from "./dom.js";

const ring = "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18";

/** Strokes on a square of 24. Those named after a kind of step stand for it. */
const strokes = {
  processes: "M9 3h6v5H9zM3 16h6v5H3zM15 16h6v5h-6zM12 8v4M6 16v-4h12v4",
  tasks: "M3 13l3-8h12l3 8v6H3zM3 13h5l1 3h6l1-3h5",
  network: "M12 3a2.5 2.5 0 1 0 .01 0M5 16a2.5 2.5 0 1 0 .01 0M19 16a2.5 2.5 0 1 0 .01 0M10.7 8l-4.4 8M13.3 8l4.4 8M8 18.5h8",
  transactions: "M4 3h8v4H4zM13 10h7v4h-7zM13 17h7v4h-7zM8 7v12h5M8 12h5",
  choreographies: "M4 3v18M20 3v18M7 8h10M14 5l3 3-3 3M17 16H7M10 13l-3 3 3 3",
  device: "M5 5h14v10H5zM2 19h20",
  theme: "M20 14.5A8.5 8.5 0 1 1 9.5 4a7 7 0 0 0 10.5 10.5",
  leave: "M10 4H5v16h5M15 8l4 4-4 4M19 12H9",
  plus: "M12 5v14M5 12h14",
  minus: "M5 12h14",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
  target: "M12 6a6 6 0 1 0 .01 0M12 2v4M12 18v4M2 12h4M18 12h4",
  back: "M14 6l-6 6 6 6",
  check: "M5 13l4 4 10-10",
  cross: "M6 6l12 12M18 6L6 18",
  undo: "M8 5L4 9l4 4M4 9h10a5 5 0 0 1 0 10h-4",
  alert: "M12 4L2 20h20zM12 10v4M12 17v.1",
  clock: ring + "M12 7v5l3 2",
  call: "M13 3L5 14h6l-1 7 8-11h-6z",
  set: "M5 9h14M5 15h14",
  ask: "M12 4a4 4 0 1 0 .01 0M4 21a8 6 0 0 1 16 0",
  await: "M3 6h18v12H3zM3 7l9 6 9-6",
  steps: "M5 6h14M5 12h14M5 18h14",
  parallel: "M8 4v16M16 4v16",
  choose: "M12 3l9 9-9 9-9-9z",
  alternatives: "M4 7h16M16 3l4 4-4 4M4 17h2M10 17h2M16 17h4",
  loop: "M20 12a8 8 0 1 1-3-6.2M18 2v5h-5",
  each: "M8 8h12v12H8zM4 16V4h12",
  run: "M7 4l13 8-13 8z",
};
const aliases = { sleep: "clock", fail: "alert", route: "choose" };

/** An icon is decoration: what it means is always said in words too. @param {string} name @param {import("./dom.js").Props} props */
export const icon = (name, props = {}) =>
  svg("svg.icon", { viewBox: "0 0 24 24", width: 18, height: 18, "aria-hidden": "true", ...props }, svg("path", { d: strokes[aliases[name] ?? name] }));
