// The fields for the input of a process. What is in one belongs to one variable of one definition.

import { parse } from "./api.js";
import { h, list, put } from "./dom.js";
import { spell } from "./value.js";
import { field, notice } from "./widgets.js";

/**
 * @typedef {{input?: Record<string, unknown>}} Run an earlier process, with its input if the peer has that
 * @typedef {object} Variable
 * @property {string} identity its name, its default and the name of its definition
 * @property {string} name
 * @property {unknown} initial what its field begins with, which gives it its type
 * @property {boolean} inherited whether that is from an earlier run, and not the default
 * @property {string} [text] what has been typed
 */

export function inputForm() {
  const warning = h("div.failure"), fields = h("div.inputs");
  /** @type {Variable[]} */
  let variables = [];
  /** @type {Run | undefined} for the next definition */
  let earlier;
  const given = () => variables.filter((v) => v.inherited || v.text !== undefined);
  const render = () => list(fields, variables.map((v) => v.identity), (identity) => identity, (identity) => control(variables.find((v) => v.identity === identity)));

  return {
    element: h("div.contents", {}, warning, fields),
    /** Forgets all, for another definition. @param {Run} [run] whose input that is to have */
    reset(run) {
      [variables, earlier] = [[], run];
      put(warning, run && !run.input && notice("undone", "These are the defaults",
        h("p", {}, "This peer does not have the input of that run. Only its home keeps it, and only up to 64 KiB.")));
      render();
    },
    /** Shows the variables of a definition, and says whether that has cost any input. @param {string} definition its name @param {Record<string, unknown>} defaults */
    fit(definition, defaults) {
      const before = given(), old = new Map(variables.map((v) => [v.identity, v])), input = earlier?.input ?? {};
      variables = Object.entries(defaults).map(([name, initial]) => {
        const identity = JSON.stringify([definition, name, initial]), inherited = Object.hasOwn(input, name);
        return old.get(identity) ?? { identity, name, inherited, initial: inherited ? input[name] : initial };
      });
      earlier = undefined;
      render();
      return before.some((v) => !variables.includes(v));
    },
    /** The variables that are not at their defaults. */
    shown: given,
    /** Returns the input, unless some that the user saw when they asked for it has gone since. @param {Variable[]} seen */
    values(seen) {
      if (seen.some((v) => !variables.includes(v))) throw new Error("The definition has changed, and its input with it. Check that, and start it again.");
      return Object.fromEntries(given().map((v) => [v.name, v.text === undefined ? v.initial : typed(v)]));
    },
  };
}

/** @param {Variable} v */
function control(v) {
  const text = spell(v.initial), props = { spellcheck: "false", input: (event) => (v.text = event.target.value) };
  // An input would drop the line breaks.
  if (/[\r\n]/.test(text)) return field(v.name, Object.assign(h("textarea", props), { value: text }));
  return field(v.name, h(typeof v.initial === "string" ? "input" : "input.mono", { ...props, value: text }));
}

const kindOf = (value) =>
  JSON.stringify(value).replace(/^[-\d].*/, "a number").replace(/^(true|false)$/, "true or false").replace(/^\[.*/s, "a JSON list").replace(/^\{.*/s, "a JSON object");

/** A variable takes the type of its default, and one without a default takes JSON or else text. @param {Variable} v */
function typed({ name, text, initial }) {
  if (typeof initial === "string") return text;
  const kind = kindOf(initial);
  let value = text;
  try {
    value = parse(kind === "a number" ? asJSON(text, /[.e]/.test(spell(initial))) : text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error; // otherwise it stays text
  }
  if (initial !== null && kindOf(value) !== kind) throw new Error(`${name} must be ${kind}${kind === "a number" ? ", such as 12 or 3.5, with no comma" : ""}.`);
  return value;
}

/** Spells +2, 02 and .5 as JSON does. A whole number for a decimal becomes one, or dividing it would drop the rest. */
function asJSON(text, decimal) {
  const plain = text.trim().replace(/^(?:\+|(-))?(?:0*(?=\d)|(?=\.\d))/, "$1").replace(/^(-?)\./, (_, sign) => sign + "0.");
  return decimal && /^-?\d+$/.test(plain) ? plain + ".0" : plain;
}
