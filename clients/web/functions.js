// A plant's safety functions, small enough for dozens to be seen at once.

import { badge, figure, fill, make, mark, risk, short, tone } from "./format.js";
import { SEVERITY, severity, showButtons, statusBadge } from "./status.js";

const MAX_FUNCTIONS = 300;

/** @param {LiveOutput} output */
function chip(output) {
  const [value, ratio] = [risk(output), Number(output.risk_ratio)];
  const isRaised = Number.isFinite(ratio) && ratio >= 1.005;
  const text = Number.isNaN(value) ? "" : isRaised ? `${figure(ratio)} ×` : short(value);
  const name = make("span", "name", output.output);
  name.title = `${output.output} ${output.label}\nunavailability ${Number.isNaN(value) ? "not known" : short(value)}`;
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
  const ordered = [...functions].sort((a, b) => severity(b) - severity(a) || raised(b) - raised(a));
  const shown = ordered.slice(0, MAX_FUNCTIONS);
  showButtons("functions", shown, chosen, "chip", chip);
  const counts = [...SEVERITY].reverse().flatMap((word) => {
    const number = functions.filter((it) => tone(it) === word).length;
    return number ? [badge(word, `${number} ${word}`)] : [];
  });
  fill("function-counts", ...counts, count > shown.length ? ` ${shown.length} of ${count} are shown` : "");
}
