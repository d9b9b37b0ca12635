// The past and the coming hours of the chosen output, and the list of events.

import { call, coalesced } from "./api.js";
import { draw } from "./chart.js";
import { cause, clock, describe, duration, fill, find, make, risk } from "./format.js";
import { chosen, view } from "./view.js";

const HISTORY_PAGES = 5;

const span = find("window", HTMLSelectElement);
let history = /** @type {HistoryEntry[]} */ ([]);
let forecast = /** @type {[number, number][]} */ ([]);

const start = () => view.engineTime - Number(span.value) * 3.6e6;

/** @param {Value[]} values @param {LiveOutput} output */
function levelOf(values, { output, is_total }) {
  // A total may have the name of an output.
  const value = values.find((it) => it.output === output && (it.frequency_per_year !== undefined) === is_total);
  return value ? (value.frequency_per_year ?? risk(value)) : NaN;
}

export function showChart() {
  const output = chosen();
  if (!output || !view.update) return;
  /** @type {[number, number][]} */
  const trend = [...history, view.update].map((it) => [Date.parse(it.time), levelOf(it.outputs, output)]);
  fill("chart-quantity", output.is_total ? "Frequency per year" : "Unavailability");
  fill("chart-output", output.output);
  draw(
    output,
    trend.sort((a, b) => a[0] - b[0]),
    [start(), view.engineTime],
    forecast,
  );
}

/** @param {HistoryEntry} entry */
function event({ cause, changes, unchanged, passed_over }) {
  const listed = unchanged ? [] : changes.slice(0, 10);
  if (cause === "UPDATE_CAUSE_MODEL") {
    const dropped = listed.map((it) => it.component).join(", ");
    return `a model was loaded${dropped && `, which drops the state of ${dropped}`}`;
  }
  const late = describe(passed_over.slice(0, 10).map((it) => it.change));
  return [describe(listed), late && `passed over: ${late}`].filter(Boolean).join("; ");
}

export const refreshHistory = coalesced(
  async () => {
    const request = { name: view.name, newest_first: true, start_time: new Date(start()).toISOString() };
    const first = await call("GetHistory", request);
    let { entries, next_page_token: page_token } = first;
    for (let pages = 1; page_token && pages < HISTORY_PAGES; pages++) {
      const page = await call("GetHistory", { ...request, page_token });
      [entries, page_token] = [entries.concat(page.entries), page.next_page_token];
    }
    history = [...entries, ...(first.preceding && !page_token ? [first.preceding] : [])].reverse();
    const events = entries
      .filter((it) => it.cause === "UPDATE_CAUSE_CHANGE" || it.cause === "UPDATE_CAUSE_MODEL")
      .filter((it) => !it.unchanged || it.passed_over.length > 0)
      .slice(0, 50);
    const item = (/** @type {HistoryEntry} */ it) => {
      return make(
        "li",
        "",
        make("span", "quiet", clock(it.time)),
        make("span", "cut", event(it)),
        make("span", "quiet", it.author),
      );
    };
    fill("events", ...events.map(item));
    showChart();
  },
  (error) => fill("events", `not available: ${cause(error)}`),
);

export const refreshForecast = coalesced(
  async () => {
    if (chosen()?.is_total) return;
    const [output, revision] = [chosen()?.output, view.update?.revision];
    const reply = await call("Forecast", { name: view.name, outputs: [output], points: 25 });
    const [it] = reply.outputs;
    if (chosen()?.is_total || output !== chosen()?.output || revision !== view.update?.revision) return;
    forecast = it.points.map((point) => [point.hours, risk(point)]);
    const expected = it.exact
      ? duration(it.expected_downtime_hours)
      : `up to about ${duration(it.expected_downtime_interval.high)}`;
    const nominal =
      it.nominal_downtime_hours === undefined ? "" : `, against ${duration(it.nominal_downtime_hours)} nominally`;
    const held = Number.isFinite(reply.nominal_time_hours)
      ? ` Nominal components keep their values at ${reply.nominal_time_hours} h.`
      : "";
    fill(
      "downtime",
      it.sequence
        ? "This is a sequence of an event tree: a probability given its initiating event, with no downtime."
        : `If nothing changes, the downtime expected in the next 24 h is ${expected}${nominal}.${held}`,
    );
    showChart();
  },
  (error) => fill("downtime", `There is no forecast: ${cause(error)}`),
);

export function dropForecast() {
  forecast = [];
  // A total has no downtime. Its future is the schedule.
  fill("downtime", chosen()?.is_total ? "" : "Working out the forecast…");
}

span.onchange = refreshHistory;
new ResizeObserver(showChart).observe(find("chart-panel", HTMLElement));
