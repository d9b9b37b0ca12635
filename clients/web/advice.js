// What to restore first and what to protect now.

import { fill, find, make, named, perYear, short } from "./format.js";
import { listsOf, markOutdated } from "./lists.js";
import { singlePoints } from "./status.js";

/** @param {LiveOutput} output */
export function showAdvice(output) {
  const lists = listsOf(output);
  const value = (/** @type {Priority} */ it) =>
    it.frequency_per_year === undefined ? short(it.unavailability) : perYear(it.frequency_per_year);
  /** @param {string} id @param {Priority[]} list @param {string} none */
  const show = (id, list, none) => {
    const items = list.map((it) => make("li", "", named(it), make("span", "", value(it))));
    fill(id, ...(items.length ? items : [make("li", "quiet", lists.ranked ? none : "Not worked out.")]));
    markOutdated(id, lists !== output);
  };
  show("restore", lists.restore_first, "No return would lower the risk.");
  show("protect", lists.protect_now, "No loss would raise the risk.");
  fill("advice-output", output.label || output.output);
  // The warning stays until the next lists come, unless this update has its own count.
  const points = output.single_point_count === undefined ? lists : output;
  find("single-points", HTMLElement).hidden = !points.single_point_count;
  const when = points === output ? "Now" : "Before the last change,";
  fill("single-points", make("strong", "", `▲ ${when} a single point of failure: `), singlePoints(points));
}
