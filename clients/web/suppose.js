// The changes that an operator supposes, and the controls that suit each kind of thing.

import { find, make } from "./format.js";

const PROBABILITY = "at a probability";
const FREQUENCY = "at a frequency";
/** It keeps a phase that is named "nominal" apart from that state. */
const PHASE = "phase ";
/** @type {Record<string, string[]>} */
const STATES = {
  COMPONENT_KIND_COMPONENT: ["down", "failed", "up", "renewed", "in-service", "nominal", PROBABILITY],
  COMPONENT_KIND_HOUSE_EVENT: ["true", "false", "nominal"],
  COMPONENT_KIND_CONDITION: ["true", "false", "nominal"],
  COMPONENT_KIND_EQUIPMENT: ["down", "in-service", "nominal"],
  COMPONENT_KIND_INITIATOR: [FREQUENCY, "nominal"],
  COMPONENT_KIND_ALIGNMENT: ["nominal"],
};

/** What stands in each control, by the name that it is for. @type {Map<string, {word: string, number: string}>} */
const entries = new Map();

/** @param {string} component @param {string} word @param {string} number @returns {Change} */
function change(component, word, number) {
  if (word === PROBABILITY) return { component, unavailability: Number(number) };
  if (word === FREQUENCY) return { component, frequency_per_year: Number(number) };
  if (word.startsWith(PHASE)) return { component, phase: word.slice(PHASE.length) };
  if (word === "true" || word === "false") return { component, house_event: word === "true" };
  return { component, condition: `CONDITION_${word.toUpperCase().replace("-", "_")}` };
}

export function supposed() {
  return [...entries].map(([component, { word, number }]) => change(component, word, number));
}

function showCount() {
  const button = find("evaluate", HTMLButtonElement);
  button.disabled = find("discard", HTMLButtonElement).hidden = entries.size === 0;
  button.textContent = entries.size ? `What if… (${entries.size})` : "What if…";
}

export function forget() {
  entries.clear();
  showCount();
}

/** @param {ComponentState} state */
export function controls({ component, kind, phases }) {
  const words = ["", ...phases.map((it) => PHASE + it), ...STATES[kind]];
  const isFrequency = words.includes(FREQUENCY);
  const menu = make("select", "", ...words.map((word) => new Option(word || "no change", word)));
  const number = Object.assign(make("input", ""), { type: "number", min: "0", step: "any" });
  if (isFrequency) number.placeholder = "per year";
  else number.max = "1";
  menu.ariaLabel = `Suppose a state for ${component}`;
  number.ariaLabel = `The ${isFrequency ? "frequency per year" : "unavailability"} of ${component}`;
  [menu.value, number.value] = [entries.get(component)?.word ?? "", entries.get(component)?.number ?? ""];
  const take = () => {
    number.hidden = menu.value !== PROBABILITY && menu.value !== FREQUENCY;
    if (menu.value && (number.hidden || number.value))
      entries.set(component, { word: menu.value, number: number.value });
    else entries.delete(component);
    showCount();
  };
  menu.oninput = number.oninput = take;
  take();
  return [menu, number];
}
