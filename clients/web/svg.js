// What the charts have in common: shapes, and a logarithmic scale with its grid.

const MAX_DECADES = 12;

/** @typedef {{left: number, right: number, top: number, bottom: number}} Frame */

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
export function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/** The size of the page's letters, in pixels. */
export function fontSize() {
  return parseFloat(getComputedStyle(document.documentElement).fontSize);
}

/** The nominal level, and the lowest that reaches each status. @param {LiveOutput} output @returns {[string, number][]} */
export function limits(output) {
  const { thresholds: it = {}, is_total } = output;
  const nominal = is_total ? output.nominal_frequency_per_year : output.nominal_unavailability;
  /** @param {number | undefined} level @param {number | undefined} ratio */
  const least = (level, ratio) => Math.min(level ?? Infinity, ratio && nominal ? ratio * nominal : Infinity);
  /** @type {[string, number][]} */
  const all = [
    ["nominal", nominal ?? 0],
    ["warning", least(it.warning, it.warning_ratio)],
    ["alarm", least(it.alarm, it.alarm_ratio)],
  ];
  return all.filter(([, level]) => level > 0 && (is_total ? level < Infinity : level <= 1));
}

/**
 * Whole decades that hold the values and the named levels.
 * @param {number[]} values @param {[string, number][]} levels @param {Frame} frame
 * @param {number} ceiling the highest decade, which is 0 for a probability
 */
export function logScale(values, levels, { left, right, top, bottom }, ceiling) {
  const em = fontSize();
  const decades = [...values, ...levels.map((it) => it[1])].map(Math.log10).filter(Number.isFinite);
  const high = Math.min(ceiling, Math.ceil(decades.reduce((a, b) => Math.max(a, b), decades[0] ?? 0) + 0.05));
  const low = Math.max(high - MAX_DECADES, Math.floor(decades.reduce((a, b) => Math.min(a, b), high - 1)));
  const y = (/** @type {number} */ value) =>
    bottom - ((Math.max(low, Math.log10(value)) - low) / (high - low)) * (bottom - top);

  const grid = [];
  for (let decade = high; decade >= low; decade -= Math.ceil((high - low) / 6)) {
    const level = y(10 ** decade);
    grid.push(shape("line", { class: "grid", x1: left, x2: right, y1: level, y2: level }));
    grid.push(
      shape("text", { x: left - em / 2, y: level + em / 3, "text-anchor": "end" }, decade ? `1e${decade}` : "1"),
    );
  }
  for (const [name, value] of levels) {
    const kind = `limit ${name === "nominal" ? "unknown" : name}`;
    grid.push(shape("line", { class: kind, x1: left, x2: right, y1: y(value), y2: y(value) }));
    grid.push(shape("text", { class: kind, x: right + em / 3, y: y(value) + em / 3 }, name));
  }
  return { y, grid };
}
