// The trend and the forecast, side by side on one logarithmic scale.

import { clock, fill, find } from "./format.js";

/** The trend's share of the width. */
const PAST = 0.7;
const MOST_DECADES = 12;

/** @typedef {[number, number]} Point a time, and an unavailability that is NaN where there was none */

/** @param {string} tag @param {Record<string, string | number>} attributes @param {string} text */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.textContent = text;
  return element;
}

/** The lowest unavailability that reaches each status. @param {LiveOutput} output @returns {[string, number][]} */
function limits({ thresholds: it, nominal_unavailability: nominal }) {
  /** @param {number | undefined} level @param {number | undefined} ratio */
  const least = (level, ratio) => Math.min(level ?? Infinity, ratio && nominal ? ratio * nominal : Infinity);
  /** @type {[string, number][]} */
  const all = [
    ["nominal", nominal ?? 0],
    ["warning", least(it.warning, it.warning_ratio)],
    ["alarm", least(it.alarm, it.alarm_ratio)],
  ];
  return all.filter(([, level]) => level > 0 && level <= 1);
}

/**
 * @param {LiveOutput} output @param {Point[]} trend by milliseconds @param {[number, number]} period
 * @param {Point[]} forecast by hours from now
 */
export function draw(output, trend, [start, now], forecast) {
  const { width, height } = find("chart", SVGElement).getBoundingClientRect();
  const em = parseFloat(getComputedStyle(document.documentElement).fontSize);
  const [left, right, top, bottom] = [3 * em, width - 4.2 * em, 0.6 * em, height - 1.5 * em];
  const [middle, lines] = [left + PAST * (right - left), limits(output)];
  const decades = [...trend, ...forecast, ...lines].map((it) => Math.log10(it[1])).filter(Number.isFinite);
  const high = Math.min(0, Math.ceil(decades.reduce((a, b) => Math.max(a, b), decades[0] ?? 0) + 0.05));
  const low = Math.max(high - MOST_DECADES, Math.floor(decades.reduce((a, b) => Math.min(a, b), high - 1)));
  const y = (/** @type {number} */ value) =>
    bottom - ((Math.max(low, Math.log10(value)) - low) / (high - low)) * (bottom - top);
  const x = (/** @type {number} */ time) => left + (Math.max(0, time - start) / (now - start)) * (middle - left);

  const shapes = [];
  for (let decade = high; decade >= low; decade -= Math.ceil((high - low) / 6)) {
    const level = y(10 ** decade);
    shapes.push(shape("line", { class: "grid", x1: left, x2: right, y1: level, y2: level }));
    shapes.push(
      shape("text", { x: left - em / 2, y: level + em / 3, "text-anchor": "end" }, decade ? `1e${decade}` : "1"),
    );
  }
  for (const [name, value] of lines) {
    const kind = `limit ${name === "nominal" ? "unknown" : name}`;
    shapes.push(shape("line", { class: kind, x1: left, x2: right, y1: y(value), y2: y(value) }));
    shapes.push(shape("text", { class: kind, x: right + em / 3, y: y(value) + em / 3 }, name));
  }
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
    ...shapes,
    shape("line", { class: "now", x1: middle, x2: middle, y1: top, y2: bottom }),
    shape("path", { class: "trend", d: steps.join("") }),
    shape("polyline", { class: "forecast", points: ahead.join(" ") }),
    tick(left, "start", clock(start)),
    tick((left + middle) / 2, "middle", clock((start + now) / 2)),
    tick(middle, "middle", "now"),
    tick(right, "end", horizon ? `${width > 35 * em ? "forecast to " : ""}+${horizon} h` : ""),
  );
}
