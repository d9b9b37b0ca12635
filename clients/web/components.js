// The list of components, and of everything else that has a state.

import { call, coalesced } from "./api.js";
import { badge, cause, clock, fill, find, make, named, perYear, setChildren, short, stateOf } from "./format.js";
import { controls, forget } from "./suppose.js";
import { view } from "./view.js";

const ROWS = 200;
/** @type {Record<string, "failed" | "normal">} */
const TONES = { down: "failed", failed: "failed", up: "normal", "in-service": "normal" };

/** The rows stay from one listing to the next, so that an update does not close an open menu. */
let rows = /** @type {Map<string, HTMLTableRowElement>} */ (new Map());

/** A new version of the model may give a name other states. @param {ComponentState} it */
const key = (it) => JSON.stringify([it.component, it.kind, it.phases]);

/** @param {ComponentState} state */
function stateCell({ change, held_by }) {
  const word = change ? stateOf(change) : "nominal";
  // A phase's name and a unit keep their letter case.
  const isVerbatim = change?.phase !== undefined || change?.frequency_per_year !== undefined;
  const own = change ? badge(TONES[word] ?? "warning", word, isVerbatim) : make("span", "quiet", word);
  if (!held_by.length) return [own];
  return [...(change ? [own, " "] : []), badge("warning", "held"), " by ", make("bdi", "", held_by.join(", "))];
}

/** @param {ComponentState} state */
function valueCell({ kind, unavailability, frequency_per_year }) {
  const word = kind.replace("COMPONENT_KIND_", "").toLowerCase();
  if (frequency_per_year !== undefined) return perYear(frequency_per_year);
  if (word !== "component" && word !== "house_event") return make("span", "quiet", word);
  if (unavailability === undefined) return "";
  return word === "component" ? short(unavailability) : String(unavailability === 1);
}

/** @param {ComponentState} state */
function row(state) {
  const element =
    rows.get(key(state)) ??
    make("tr", "", ...["cut", "", "", ""].map((it) => make("td", it)), make("td", "", ...controls(state)));
  const since = state.change?.since ? clock(state.change.since) : "";
  [[named(state)], stateCell(state), [since], [valueCell(state)]].forEach((it, index) =>
    setChildren(element.cells[index], ...it),
  );
  return element;
}

async function list() {
  const search = find("search", HTMLInputElement).value;
  const { components, component_count } = await call("GetState", { name: view.name, search, page_size: ROWS });
  const body = find("components", HTMLElement);
  const wasBusy = body.contains(document.activeElement);
  rows = new Map(components.map((it) => [key(it), row(it)]));
  const [before, after] = [[...body.children], [...rows.values()]];
  // Rows do not move under the operator's hand.
  if (!wasBusy || before.length !== after.length || after.some((it) => !before.includes(it)))
    body.replaceChildren(...after);
  fill("component-count", component_count > ROWS ? `${ROWS} of ${component_count}` : String(component_count));
}

export const refreshComponents = coalesced(list, (error) => {
  fill("components");
  fill("component-count", `not available: ${cause(error)}`);
});

/** Forgets what was supposed. The next listing has new controls. */
export function discard() {
  forget();
  rows.clear();
}
