// The trend and the forecast, side by side on one logarithmic scale.

import { clock, fill, find } from "./format.js";
import { fontSize, limits, logScale, shape } from "./svg.js";

/** The trend's share of the width. */
const PAST = 0.7;

/** @typedef {[number, number]} Point a time, and an unavailability or a frequency that is NaN where there was none */

/**
 * @param {LiveOutput} output @param {Point[]} trend by milliseconds @param {[number, number]} period
 * @param {Point[]} forecast by hours from now
 */
export function draw(output, trend, [start, now], forecast) {
  const { width, height } = find("chart", SVGElement).getBoundingClientRect();
  const em = fontSize();
  const [left, right, top, bottom] = [3 * em, width - 4.2 * em, 0.6 * em, height - 1.5 * em];
  const middle = output.is_total ? right : left + PAST * (right - left);
  const values = [...trend, ...forecast].map((it) => it[1]);
  const { y, grid } = logScale(values, limits(output), { left, right, top, bottom }, output.is_total ? Infinity : 0);
  const x = (/** @type {number} */ time) => left + (Math.max(0, time - start) / (now - start)) * (middle - left);

  // A value holds until the next.
  const steps = trend.map(([time, value], index) => {
    const isJoined = index > 0 && !Number.isNaN(trend[index - 1][1]);
    const until = x(trend[index + 1]?.[0] ?? now);
    return Number.isNaN(value) ? "" : `${isJoined ? "V" : `M${x(time)} `}${y(value)}H${until}`;
  });
  const horizon = forecast.at(-1)?.[0] ?? 0;
  const ahead = forecast.map(([hours, value]) => `${middle + (hours / horizon) * (right - middle)},${y(value)}`);
  /** @param {number} place @param {string} anchor @param {string} text */
  const tick = (place, anchor, text) => shape("text", { x: place, y: height - em / 4, "text-anchor": anchor }, text);
  fill(
    "chart",
    ...grid,
    shape("line", { class: "now", x1: middle, x2: middle, y1: top, y2: bottom }),
    shape("path", { class: "trend", d: steps.join("") }),
    shape("polyline", { class: "forecast", points: ahead.join(" ") }),
    tick(left, "start", clock(start)),
    tick((left + middle) / 2, "middle", clock((start + now) / 2)),
    tick(middle, "middle", "now"),
    tick(right, "end", horizon ? `${width > 35 * em ? "forecast to " : ""}+${horizon} h` : ""),
  );
}
