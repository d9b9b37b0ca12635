// The outputs as they are now, and what to do about them.

import { availability, badge, fill, find, make, named, risk, short, tone } from "./format.js";

const SEVERITY = ["normal", "unknown", "warning", "alarm", "failed"];
const MOST_TILES = 60;

/** @param {LiveOutput} output */
export function statusBadge(output) {
  const isOpen = !output.status_certain && tone(output) !== "unknown";
  return badge(tone(output), isOpen ? `${tone(output)} or better` : tone(output));
}

/** @param {LiveOutput} output */
function details(output) {
  if (tone(output) === "unknown") return "not known at present";
  const { low, high } = output.interval;
  const value = low === high ? short(risk(output)) : `${short(low)} to ${short(high)}`;
  const ratio = Number(output.risk_ratio);
  const against = Number.isNaN(ratio) ? "" : ` · ${ratio === Infinity ? "∞" : short(ratio)} × nominal`;
  return `unavailability ${value}${against}`;
}

/**
 * A few outputs keep their places. Among many, the worst come first, so that none is out of sight.
 * @param {LiveOutput[]} outputs @param {LiveOutput} chosen
 */
export function showOutputs(outputs, chosen) {
  const severity = (/** @type {LiveOutput} */ it) => SEVERITY.indexOf(tone(it));
  const ordered = outputs.length > 4 ? [...outputs].sort((a, b) => severity(b) - severity(a)) : outputs;
  const panel = find("outputs", HTMLElement);
  const shown = ordered.slice(0, MOST_TILES);
  shown.forEach((output, index) => {
    // The buttons stay, or an update would take the focus and swallow a click.
    const tile = panel.children[index] ?? panel.appendChild(make("button", ""));
    tile.className = `output ${tone(output)}`;
    tile.setAttribute("data-output", output.output);
    tile.setAttribute("aria-pressed", String(output === chosen));
    tile.replaceChildren(
      make("span", "name", output.label || output.output),
      statusBadge(output),
      make("span", "figure", make("span", "availability", availability(output)), " available"),
      make("span", "quiet", details(output)),
    );
  });
  [...panel.children].slice(shown.length).forEach((tile) => tile.remove());
}

/** @param {LiveOutput} output */
export function singlePoints({ single_points, single_point_count }) {
  const rest = (single_point_count ?? 0) - single_points.length;
  return single_points.map((it) => it.component).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

/** @param {LiveOutput} output */
export function showAdvice(output) {
  /** @param {string} id @param {Priority[]} list @param {string} none */
  const show = (id, list, none) => {
    const items = list.map((it) => make("li", "", named(it), make("span", "", short(it.unavailability))));
    fill(id, ...(items.length ? items : [make("li", "quiet", output.ranked ? none : "Not worked out.")]));
  };
  show("restore", output.restore_first, "No return would lower the risk.");
  show("protect", output.protect_now, "No loss would raise the risk.");
  find("single-points", HTMLElement).hidden = !output.single_point_count;
  fill("single-points", make("strong", "", "▲ Now a single point of failure: "), singlePoints(output));
}
