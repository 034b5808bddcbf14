// Writing a definition, with its graph beside it, and starting it.

import { gather, get, post } from "../parts/api.js";
import { h, list, put } from "../parts/dom.js";
import { editor } from "../parts/editor.js";
import { graphView } from "../parts/graph.js";
import { icon } from "../parts/icons.js";
import { inputForm } from "../parts/input.js";
import { badge, card, complain, count, dialog, field, form, heading, singly, toast } from "../parts/widgets.js";

const examples = { hello: "Hello: runs on one peer", approval: "Approval: asks a person", order: "Order: services and transactions" };
/** How long typing must pause, in milliseconds, before the definition is checked. */
const checkDelay = 250;
const mostListed = 100;
const mostFileBytes = 32 << 20;

/** The work in progress, which outlasts a visit to another view. */
const draft = { text: sessionStorage.getItem("draft") ?? "", edited: sessionStorage.getItem("draft") !== null, input: inputForm(), process: "" };

/** @typedef {{text: string, run?: import("../parts/input.js").Run, same?: boolean}} Source a definition; same if it is only spelled anew */

/** @type {import("../main.js").View} */
export function submit({ query, signal }) {
  const source = editor("Definition", edited);
  const graph = graphView({ choose: (figure) => figure.line && source.go(figure.line) });
  const verdict = h("span", { role: "status" }), problems = h("ul.problems", { "aria-label": "Problems" });
  const convert = h("button", { type: "button", hidden: true, click: () => toYAML().catch(complain) }, "Convert to YAML");
  const picked = h("input.mono", { value: draft.process, placeholder: "the main one", spellcheck: "false", input: edited });
  const picker = h("div", { hidden: true }, field("The id of the process, if the model has several", picked));
  const isXML = () => source.text.trimStart().startsWith("<");
  const preview = (query = "") => post("/console/preview" + query, { definition: source.text, process: isXML() ? draft.process : "" });
  // With the same key, pressing again after a lost answer starts no second process.
  let key = crypto.randomUUID(), timer, latest;

  function edited() {
    Object.assign(draft, { text: source.text, edited: true, process: picked.value.trim() });
    key = crypto.randomUUID();
    try {
      sessionStorage.setItem("draft", draft.text);
    } catch {
      sessionStorage.removeItem("draft"); // it is too large to outlast a reload
    }
    clearTimeout(timer);
    timer = setTimeout(() => check().catch(complain), checkDelay);
  }

  async function check() {
    const asked = (latest = preview()), drawing = await asked;
    if (asked !== latest || signal.aborted) return drawing;
    const { errors = [], warnings = [] } = drawing;
    const all = [...errors.map((p) => ({ ...p, tone: "bad" })), ...warnings.map((p) => ({ ...p, tone: "undone" }))];
    source.flag(all);
    put(verdict, errors.length > 0 ? badge(count(errors.length, "error"), "bad") : badge("valid", "good"), warnings.length > 0 && badge(count(warnings.length, "warning"), "undone", "alert"));
    list(problems, all.slice(0, mostListed), (_, i) => i, (p) => h("li", { "data-tone": p.tone },
      h("button", { type: "button", click: () => source.go(p.line, p.column) }, h("code", {}, `${p.line || 1}:${p.column || 1}`), h("span", {}, p.message))));
    graph.element.classList.toggle("stale", !drawing.picture);
    picker.hidden = !isXML();
    convert.hidden = !drawing.picture || !isXML();
    if (drawing.picture) {
      graph.draw(drawing.picture);
      if (draft.input.fit(drawing.name, drawing.data ?? {})) toast("The definition has changed, so input is back at its defaults.", "undone");
    }
    return drawing;
  }

  /** @param {Source} loaded */
  async function load({ text, run, same }) {
    if (signal.aborted) return;
    Object.assign(draft, { text, edited: false, process: "" });
    picked.value = "";
    sessionStorage.removeItem("draft");
    if (!same) draft.input.reset(run);
    source.text = text;
    key = crypto.randomUUID();
    await check();
  }

  /** @param {() => Promise<Source>} read */
  function replace(read) {
    const act = () => read().then(load);
    if (!draft.edited) return act().catch(complain);
    dialog("Replace your draft?", h("p", {}, "What you have written here has not been started, and will be lost."), { label: "Replace it", danger: true, act });
  }

  async function toYAML() {
    const { yaml } = await preview("?yaml");
    if (yaml) replace(async () => ({ text: yaml, same: true }));
  }

  async function start() {
    clearTimeout(timer); // a later check would overtake this one, and leave the input unfitted
    const seen = draft.input.shown(), { errors } = await check();
    if (errors) return source.go(errors[0].line, errors[0].column);
    const input = draft.input.values(seen);
    // Of a model, the peer would take the main process.
    const definition = isXML() && draft.process ? (await preview("?yaml")).yaml : source.text;
    const { id } = await post("/processes", { definition, input, key });
    draft.edited = false;
    location.hash = "#/processes/" + id;
  }

  const from = query.get("from");
  // What is about to be replaced must not be started in its stead.
  if (from && !draft.edited) (draft.text = ""), draft.input.reset();
  source.text = draft.text;
  if (from) history.replaceState(null, "", "#/submit");
  // Once it is on the page, where the graph has a size.
  queueMicrotask(() => {
    if (draft.text) check().catch(complain);
    if (from || !draft.text) replace(() => (from ? again(from) : example("hello")));
  });

  const starter = form("form.card", start, [h("h2", {}, "Input"), draft.input.element], h("button.primary", {}, icon("run"), "Start the process"));
  starter.addEventListener("input", () => (key = crypto.randomUUID()));
  source.element.addEventListener("keydown", (e) => e.key === "Enter" && (e.ctrlKey || e.metaKey) && starter.requestSubmit());
  return [
    h("div.head", {}, heading("Submit"), h("div.buttons", {}, convert, origins(replace))),
    h("div.columns", {},
      h("div.stack", {}, h("section.card", { "aria-label": "Definition" }, h("div.head", {}, h("h2", {}, "Definition"), verdict), source.element, picker, problems), starter),
      card("Preview", graph.element)),
  ];
}

const example = async (name) => ({ text: await (await fetch(`examples/${name}.yaml`)).text() });
const earlier = async (id) => ({ text: (await get(`/console/processes/${encodeURIComponent(id)}/drawing?yaml`)).yaml });
const again = async (id) => ({ ...(await earlier(id)), run: await get(`/console/processes/${encodeURIComponent(id)}/input`) });

/** The buttons that fill the editor. @param {(read: () => Promise<Source>) => void} replace */
function origins(replace) {
  const file = h("input", {
    type: "file", hidden: true, accept: ".yaml,.yml,.json,.xml,.dpdl,.bpmn,.xpdl",
    change() {
      const [chosen] = file.files;
      if (chosen) replace(() => textOf(chosen).finally(() => (file.value = "")));
    },
  });
  async function browse() {
    const { items } = await gather("/processes", { order: "newest" }, 200);
    const recent = [...Map.groupBy(items, (status) => status.name).values()].map(([status]) => status).slice(0, 8);
    const choice = (label, read) => h("button", { type: "button", click: (e) => (e.target.closest("dialog").close(), replace(read)) }, label);
    dialog("Start from", [
      h("h3", {}, "An example"), h("div.menu", {}, Object.entries(examples).map(([name, label]) => choice(label, () => example(name)))),
      recent.length > 0 && [h("h3", {}, "An earlier process"), h("div.menu", {}, recent.map((status) => choice(status.name, () => earlier(status.id))))],
    ]);
  }
  return [h("button", { click: singly(browse) }, "Start from…"), h("button", { click: () => file.click() }, "Open a file…"), file];
}

/** Has the peer decode a file, which then reads as it does on the command line. @param {File} file */
async function textOf(file) {
  if (file.size > mostFileBytes) throw new Error(`${file.name} is too large for a definition.`);
  const url = await new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result), onerror: () => reject(reader.error) });
    reader.readAsDataURL(file);
  });
  try {
    return await post("/console/text", { file: url.split(",")[1] ?? "" });
  } catch (error) {
    throw new Error(`${file.name}: ${error.message}`);
  }
}
