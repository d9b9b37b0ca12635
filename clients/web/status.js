// The outputs as they are now.

import { availability, badge, find, make, overNominal, risk, setChildren, short, tone } from "./format.js";

export const SEVERITY = /** @type {const} */ (["normal", "unknown", "warning", "alarm", "failed"]);
const MOST_TILES = 60;

/** @param {LiveOutput} output */
export function severity(output) {
  return SEVERITY.indexOf(tone(output));
}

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
  return [`unavailability ${value}`, overNominal(output)].filter(Boolean).join(" · ");
}

/**
 * The buttons stay, or an update would take the focus and swallow a click.
 * @param {string} id @param {LiveOutput[]} outputs @param {LiveOutput} chosen @param {string} className
 * @param {(output: LiveOutput) => Node[]} content
 */
export function showButtons(id, outputs, chosen, className, content) {
  const panel = find(id, HTMLElement);
  outputs.forEach((output, index) => {
    const button = panel.children[index] ?? panel.appendChild(make("button", ""));
    button.className = `${className} ${tone(output)}`;
    button.setAttribute("data-output", output.output);
    button.setAttribute("aria-pressed", String(output === chosen));
    setChildren(button, ...content(output));
  });
  [...panel.children].slice(outputs.length).forEach((button) => button.remove());
}

/**
 * A few outputs keep their places. Among many, the worst come first, so that none is out of sight.
 * @param {LiveOutput[]} outputs @param {LiveOutput} chosen
 */
export function showOutputs(outputs, chosen) {
  const ordered = outputs.length > 4 ? [...outputs].sort((a, b) => severity(b) - severity(a)) : outputs;
  showButtons("outputs", ordered.slice(0, MOST_TILES), chosen, "output", (output) => [
    make("span", "name", output.label || output.output),
    statusBadge(output),
    make("span", "figure", make("span", "availability", availability(output)), " available"),
    make("span", "quiet", details(output)),
  ]);
}

/** @param {LiveOutput} output */
export function singlePoints({ single_points, single_point_count }) {
  const rest = (single_point_count ?? 0) - single_points.length;
  return single_points.map((it) => it.component).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}
