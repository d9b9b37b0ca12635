// A plant's safety functions, small enough for dozens to be seen at once.

import { badge, figure, fill, make, mark, risk, short, tone } from "./format.js";
import { SEVERITY, severity, showButtons, statusBadge } from "./status.js";

const MAX_FUNCTIONS = 300;

/** A model may take no credit for a function. That is no news, and must not hide what is. @param {LiveOutput} output */
function isNominallyFailed(output) {
  return tone(output) === "failed" && output.nominal_unavailability === 1;
}

/** @param {LiveOutput} output */
function chip(output) {
  const [value, ratio] = [risk(output), Number(output.risk_ratio)];
  const isRaised = Number.isFinite(ratio) && ratio >= 1.005;
  const text = Number.isNaN(value) ? "" : isRaised ? `${figure(ratio)} ×` : short(value);
  const name = make("span", "name", output.output);
  name.title = `${output.output} ${output.label}\nunavailability ${Number.isNaN(value) ? "not known" : short(value)}`;
  if (isNominallyFailed(output)) return [make("span", "quiet", "✖ nominally failed"), name];
  // Normal has its symbol alone, so that whatever has a word stands out.
  return [tone(output) === "normal" ? mark("normal") : statusBadge(output), name, make("span", "quiet", text)];
}

/**
 * The worst come first, so that none is out of sight.
 * @param {LiveOutput[]} functions @param {LiveOutput} chosen @param {number} count with those that were not sent
 */
export function showFunctions(functions, chosen, count) {
  const raised = (/** @type {LiveOutput} */ it) =>
    Math.min(Number.MAX_VALUE, Math.max(1.005, Number(it.risk_ratio) || 0));
  const rank = (/** @type {LiveOutput} */ it) => (isNominallyFailed(it) ? -1 : severity(it));
  const ordered = [...functions].sort((a, b) => rank(b) - rank(a) || raised(b) - raised(a));
  const shown = ordered.slice(0, MAX_FUNCTIONS);
  showButtons("functions", shown, chosen, "chip", chip);
  const counts = [...SEVERITY].reverse().flatMap((word) => {
    const number = functions.filter((it) => tone(it) === word && !isNominallyFailed(it)).length;
    return number ? [badge(word, `${number} ${word}`)] : [];
  });
  const uncredited = functions.filter(isNominallyFailed).length;
  const notes = [
    uncredited && `${uncredited} nominally failed`,
    count > shown.length && `${shown.length} of ${count} are shown`,
  ];
  fill("function-counts", ...counts, make("span", "", notes.filter(Boolean).join(" · ")));
}
