// The list of components, and the changes that an operator supposes and may then apply.

import { call, Refusal } from "./api.js";
import { availability, badge, cause, clock, describe, fill, find, make, named, short, stateOf } from "./format.js";
import { singlePoints, statusBadge } from "./status.js";

const ROWS = 200;
const PROBABILITY = "at a probability";
const STATES = ["down", "failed", "up", "renewed", "in-service", "nominal", PROBABILITY];
/** @type {Record<string, "failed" | "normal">} */
const TONES = { down: "failed", failed: "failed", up: "normal", "in-service": "normal" };

/** @type {Map<string, Change>} */
const supposed = new Map();
/** The rows stay from one listing to the next, so that an update does not close an open menu. */
let rows = /** @type {Map<string, HTMLTableRowElement>} */ (new Map());
/** What the open dialog would apply. */
let batch = /** @type {object | null} */ (null);

const [dialog, confirmed] = [find("what-if", HTMLDialogElement), find("confirm", HTMLInputElement)];

function showSupposed() {
  const button = find("evaluate", HTMLButtonElement);
  button.disabled = find("discard", HTMLButtonElement).hidden = supposed.size === 0;
  button.textContent = supposed.size ? `What if… (${supposed.size})` : "What if…";
}

/** @param {ComponentState} state */
function newRow({ component, is_house_event }) {
  const words = is_house_event ? ["true", "false", "nominal"] : STATES;
  const menu = make("select", "", ...["", ...words].map((word) => new Option(word || "no change", word)));
  const number = Object.assign(make("input", ""), { type: "number", min: "0", max: "1", step: "any" });
  menu.ariaLabel = `Suppose a state for ${component}`;
  number.ariaLabel = `The unavailability of ${component}`;
  const earlier = supposed.get(component);
  menu.value = earlier?.unavailability !== undefined ? PROBABILITY : earlier ? stateOf(earlier) : "";
  number.value = String(earlier?.unavailability ?? "");
  const take = () => {
    number.hidden = menu.value !== PROBABILITY;
    supposed.delete(component);
    if (!number.hidden) {
      if (number.value) supposed.set(component, { component, unavailability: number.valueAsNumber });
    } else if (menu.value === "true" || menu.value === "false") {
      supposed.set(component, { component, house_event: menu.value === "true" });
    } else if (menu.value) {
      supposed.set(component, { component, condition: `CONDITION_${menu.value.toUpperCase().replace("-", "_")}` });
    }
    showSupposed();
  };
  menu.oninput = number.oninput = take;
  take();
  return make(
    "tr",
    "",
    make("td", "cut"),
    make("td", ""),
    make("td", ""),
    make("td", ""),
    make("td", "", menu, number),
  );
}

/** @param {ComponentState} state */
function row(state) {
  const { change, unavailability, is_house_event } = state;
  const element = rows.get(state.component) ?? newRow(state);
  const word = change ? stateOf(change) : "nominal";
  const mark = change ? badge(TONES[word] ?? "warning", word) : make("span", "quiet", word);
  const value =
    unavailability === undefined ? "" : is_house_event ? String(unavailability === 1) : short(unavailability);
  [named(state), mark, change?.since ? clock(change.since) : "", value].forEach((it, index) =>
    element.cells[index].replaceChildren(it),
  );
  return element;
}

/** @param {string} name */
export async function listComponents(name) {
  const search = find("search", HTMLInputElement).value;
  const { components, component_count } = await call("GetState", { name, search, page_size: ROWS });
  const body = find("components", HTMLElement);
  const wasBusy = body.contains(document.activeElement);
  rows = new Map(components.map((it) => [it.component, row(it)]));
  const [before, after] = [[...body.children], [...rows.values()]];
  // Rows do not move under the operator's hand.
  if (!wasBusy || before.length !== after.length || after.some((it) => !before.includes(it)))
    body.replaceChildren(...after);
  fill("component-count", component_count > ROWS ? `${ROWS} of ${component_count}` : String(component_count));
}

export function discard() {
  supposed.clear();
  rows.clear();
  showSupposed();
}

/** @param {string} name @param {boolean} mayWrite @param {string} remark */
export async function evaluate(name, mayWrite, remark = "") {
  const changes = [...supposed.values()];
  [batch, confirmed.checked, confirmed.disabled, find("apply", HTMLButtonElement).disabled] = [null, false, true, true];
  fill("supposed", describe(changes));
  fill("comparison");
  fill("what-if-problem", "Working it out…");
  if (!dialog.open) dialog.showModal();
  try {
    const { revision, current, outputs } = await call("WhatIf", { name, changes });
    // The dialog may have been closed and opened on other changes meanwhile.
    if (describe(changes) !== describe([...supposed.values()])) return;
    const cell = (/** @type {LiveOutput} */ it) => make("td", "", statusBadge(it), ` ${availability(it)}`);
    /** @param {LiveOutput} it @param {number} index */
    const compare = (it, index) =>
      make(
        "tr",
        "",
        make("td", "", it.label || it.output),
        cell(current[index]),
        cell(it),
        make("td", "", singlePoints(it) || "none"),
      );
    fill("comparison", ...outputs.map(compare));
    fill("what-if-problem", remark || (mayWrite ? "" : "This token is read-only, so nothing can be applied."));
    const request_id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    [batch, confirmed.disabled] = [
      { name, changes, expected_revision: revision, request_id, note: "from the console" },
      !mayWrite,
    ];
  } catch (error) {
    fill("what-if-problem", cause(error));
  }
}

/** Applies what the dialog shows, unless the state has moved on since. @param {string} name */
export async function apply(name) {
  if (!batch) return;
  try {
    await call("ApplyChanges", batch);
    discard();
    dialog.close();
  } catch (error) {
    if (error instanceof Refusal && error.code === "ABORTED") {
      return evaluate(name, true, "Nothing was applied: the plant's state changed meanwhile. These figures are new.");
    }
    const doubt = error instanceof Refusal ? "" : " It may have been applied. Applying again is safe.";
    fill("what-if-problem", `${cause(error)}.${doubt}`);
  }
}

confirmed.onchange = () => (find("apply", HTMLButtonElement).disabled = !confirmed.checked);
find("close", HTMLButtonElement).onclick = () => dialog.close();
