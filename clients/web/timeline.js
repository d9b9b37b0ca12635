// A schedule on a time line: the risk profile, and under it a row of bars for each piece of equipment.

import { fill, find, minute, perYear, taskName } from "./format.js";
import { fontSize, limits, logScale, shape } from "./svg.js";

const HOUR_MS = 3.6e6;
const TICK_HOURS = [0.25, 1, 3, 6, 12, 24, 48, 96, 168, 336];
const NAME_LETTERS = 20;
/** About as many as are seen without scrolling. */
const ROWS_IN_SIGHT = 13;

/** Round local times, at most `count` of them. @param {number} first @param {number} last @param {number} count */
function ticks(first, last, count) {
  const least = (last - first) / HOUR_MS / count;
  const hours = TICK_HOURS.find((it) => it >= least) ?? 168 * Math.ceil(least / 168);
  const times = [];
  // By the calendar, since a day with a change of the clocks has 23 or 25 hours.
  const at = (/** @type {number} */ index) => new Date(first).setHours(0, 60 * hours * index, 0, 0);
  for (let index = 0; at(index) <= last; index++) if (at(index) >= first) times.push(at(index));
  return times;
}

/** By equipment, in the order of the first start. @param {Task[]} tasks @param {number} first @param {number} last */
function rowsOf(tasks, first, last) {
  /** @type {Map<string, Task[]>} */
  const rows = new Map();
  const visible = tasks.filter((it) => it.end_hours > first && it.start_hours < last);
  for (const task of visible.sort((a, b) => a.start_hours - b.start_hours)) {
    rows.set(task.change.component, [...(rows.get(task.change.component) ?? []), task]);
  }
  return [...rows];
}

/** @param {Schedule} schedule @param {RiskProfile} profile @param {LiveOutput} total for its thresholds */
export function drawTimeline({ tasks, origin }, { steps, overlaps }, total) {
  const [first, last] = [steps[0].start_hours, steps[steps.length - 1].end_hours];
  const [em, lanes, rows] = [fontSize(), find("tasks", SVGElement), rowsOf(tasks, first, last)];
  const pitch = 1.5 * em;
  // Its height comes first, since a scroll bar takes from the width that both drawings share.
  lanes.setAttribute("height", String(rows.length * pitch));
  const { width } = lanes.getBoundingClientRect();
  const { height } = find("profile", SVGElement).getBoundingClientRect();
  const frame = {
    left: Math.min(12 * em, width / 3),
    right: width - 4.2 * em,
    top: 1.2 * em,
    bottom: height - 1.5 * em,
  };
  const x = (/** @type {number} */ hours) =>
    frame.left + Math.min(1, Math.max(0, (hours - first) / (last - first))) * (frame.right - frame.left);
  const time = (/** @type {number} */ hours) => Date.parse(origin) + hours * HOUR_MS;
  /** @param {string} kind @param {Step | Task} it @param {number} y @param {number} height @param {string} text */
  const box = (kind, it, y, height, text) => {
    const place = { x: x(it.start_hours), width: Math.max(2, x(it.end_hours) - x(it.start_hours)), y, height };
    const title = `${text}\n${minute(time(it.start_hours))} to ${minute(time(it.end_hours))}`;
    return shape("rect", { class: kind, ...place }, shape("title", {}, title));
  };
  const marks = ticks(time(first), time(last), Math.max(1, (frame.right - frame.left) / (8 * em)));
  const place = (/** @type {number} */ mark) => x((mark - time(0)) / HOUR_MS);
  /** @param {number} top @param {number} bottom */
  const background = (top, bottom) => [
    ...marks.map((it) => shape("line", { class: "grid", x1: place(it), x2: place(it), y1: top, y2: bottom })),
    ...overlaps.map(({ step }) => box("band", step, top, bottom - top, perYear(step.frequency_per_year))),
  ];

  const values = steps.map((it) => it.frequency_per_year);
  const { y, grid } = logScale(values, limits(total), frame, Infinity);
  const path = steps.map((it) => `V${y(it.frequency_per_year)}H${x(it.end_hours)}`).join("");
  /** @param {number} x @param {number} y @param {string} text */
  const label = (x, y, text) => shape("text", { x, y, "text-anchor": "middle" }, text);
  fill(
    "profile",
    ...background(frame.top, frame.bottom),
    ...grid,
    shape("path", { class: "trend", d: `M${x(first)} ${y(values[0])}${path}` }),
    ...marks.map((it) => label(place(it), height - em / 4, minute(it))),
    ...overlaps.map(({ step }, index) => label(x((step.start_hours + step.end_hours) / 2), 0.9 * em, `${index + 1}`)),
  );

  const culprits = new Set(overlaps.flatMap((it) => it.tasks.map((part) => tasks[part.task])));
  const isCulprit = (/** @type {Task[]} */ own) => Number(own.some((it) => culprits.has(it)));
  if (rows.length > ROWS_IN_SIGHT) rows.sort((a, b) => isCulprit(b[1]) - isCulprit(a[1]));
  const bars = rows.flatMap(([name, own], row) => {
    const cut = name.length > NAME_LETTERS ? `${name.slice(0, NAME_LETTERS - 1)}…` : name;
    return [
      shape(
        "text",
        { x: frame.left - em / 2, y: row * pitch + em, "text-anchor": "end" },
        cut,
        shape("title", {}, name),
      ),
      ...own.map((it) => box(culprits.has(it) ? "task culprit" : "task", it, row * pitch + em / 4, em, taskName(it))),
    ];
  });
  fill("tasks", ...background(0, rows.length * pitch), ...bars);
}
