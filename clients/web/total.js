// A plant's total: its frequency, the probability that has accumulated, and where the risk comes from.

import { badge, bar, clock, fill, find, frequency, make, named, overNominal, percent, perYear } from "./format.js";
import { setChildren, short, timeLeft, tone } from "./format.js";
import { listsOf, markOutdated } from "./lists.js";
import { showButtons, statusBadge } from "./status.js";

const MAX_TOTALS = 100;

/** @param {LiveOutput} total */
function details(total) {
  if (total.frequency_per_year === undefined) return "not known at present";
  const { nominal_frequency_per_year: nominal, frequency_interval: interval } = total;
  const range = interval && interval.low < interval.high && `${perYear(interval.low)} to ${perYear(interval.high)}`;
  return [overNominal(total), nominal !== undefined && `nominally ${perYear(nominal)}`, range]
    .filter(Boolean)
    .join(" · ");
}

/** @param {LiveOutput} total */
function showAccumulated({ accumulated_probability: sum, accumulating_since, allowed_hours, thresholds }) {
  const limit = thresholds?.accumulated_limit;
  const isSpent = allowed_hours === 0;
  fill("accumulated", sum === undefined ? "no value" : short(sum));
  fill("accumulated-limit", limit ? `of ${short(limit)}` : "");
  fill("accumulated-since", accumulating_since ? `since ${clock(accumulating_since)}` : "");
  fill("accumulated-bar", bar(sum && limit ? sum / limit : 0, isSpent ? "alarm" : ""));
  const left = allowed_hours === undefined ? "no value" : timeLeft(Number(allowed_hours));
  fill("allowed", isSpent ? badge("alarm", "limit reached") : left);
}

/** @param {string} name @param {Share} it */
function shareItem(name, { label, share, frequency_per_year }) {
  const figures = [make("span", "share", percent(share)), make("span", "quiet rate", perYear(frequency_per_year))];
  return make("li", "", named({ component: name, label }), bar(share), ...figures);
}

/** @param {LiveOutput} total */
function showShares(total) {
  const lists = listsOf(total);
  /** @param {string} id @param {HTMLElement[]} items @param {boolean} isKnown */
  const show = (id, items, isKnown) =>
    fill(id, ...(items.length ? items : [make("li", "quiet", isKnown ? "None leads here." : "Not worked out.")]));
  const initiators = total.initiators.map((it) => shareItem(it.initiator, it));
  const sequences = lists.sequences.map((it) => shareItem(it.sequence, it));
  show("initiators", initiators, total.frequency_per_year !== undefined);
  show("sequences", sequences, lists.ranked);
  markOutdated("sequences", lists !== total);
}

/** @param {LiveOutput[]} totals @param {LiveOutput} total the one to show in full @param {LiveOutput} chosen */
export function showTotal(totals, total, chosen) {
  const tile = find("total", HTMLButtonElement);
  tile.className = `output ${tone(total)}`;
  tile.dataset.output = total.output;
  tile.ariaPressed = String(total === chosen);
  setChildren(
    tile,
    make("span", "name", total.label || total.output),
    statusBadge(total),
    make("span", "figure", make("span", "frequency", frequency(total)), " per year"),
    make("span", "quiet", details(total)),
  );
  showAccumulated(total);
  showShares(total);
  find("totals", HTMLElement).hidden = totals.length < 2;
  showButtons("totals", totals.slice(0, MAX_TOTALS), total, "chip", (it) => [
    statusBadge(it),
    make("span", "name", it.label || it.output),
    make("span", "quiet", `${frequency(it)} /y`),
  ]);
}
