// A plant's ranked lists come a moment after its totals. Meanwhile the earlier ones stay, and are marked as such.

import { find } from "./format.js";

/** @type {Map<string, LiveOutput>} */
let ranked = new Map();

/** @param {LiveOutput} it */
const key = (it) => `${it.is_total} ${it.output}`;

/** @param {Update} update */
export function keepLists({ outputs, problem, cause }) {
  const mayKeep = outputs.some((it) => it.is_total) && !problem && cause !== "UPDATE_CAUSE_MODEL";
  const earlier = ranked;
  ranked = new Map();
  for (const it of mayKeep ? outputs : []) {
    const source = it.ranked ? it : it.final ? undefined : earlier.get(key(it));
    if (source) ranked.set(key(it), source);
  }
}

/** The output itself, or while its lists are still to come, the last one that had them. @param {LiveOutput} output */
export function listsOf(output) {
  return ranked.get(key(output)) ?? output;
}

/** The words take the place of the heading's caption, so that nothing moves. @param {string} id @param {boolean} isOutdated */
export function markOutdated(id, isOutdated) {
  const list = find(id, HTMLElement);
  list.ariaBusy = String(isOutdated);
  list.parentElement?.classList.toggle("outdated", isOutdated);
}
