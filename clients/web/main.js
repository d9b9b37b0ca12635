// Keeps the page in step with a live state, and says so at once when it is not.

import { call, coalesced, Refusal, setToken, sleep, watch } from "./api.js";
import { draw } from "./chart.js";
import { apply, discard, evaluate, listComponents } from "./components.js";
import { cause, clock, describe, duration, fill, find, make, risk } from "./format.js";
import { showAdvice, showOutputs } from "./status.js";

const HEARTBEAT_SECONDS = 1;
/** Silence, or a delay of the messages, that makes the page stale. */
const PATIENCE_MS = 3500;
/** The engine may have to solve the model first. */
const FIRST_PATIENCE_MS = 60_000;
const REFRESH_MS = 10_000;
const HISTORY_PAGES = 5;

const [models, span, signIn] = [
  find("model", HTMLSelectElement),
  find("window", HTMLSelectElement),
  find("sign-in", HTMLDialogElement),
];
const view = {
  name: new URLSearchParams(location.search).get("model") ?? "",
  output: "",
  mayWrite: false,
  update: /** @type {Update | null} */ (null),
  /** The engine's time in its last message, and this page's when that came. */
  engineTime: 0,
  heard: 0,
  history: /** @type {HistoryEntry[]} */ ([]),
  forecast: /** @type {[number, number][]} */ ([]),
  refreshed: 0,
};
let connection = new AbortController();

const chosen = () => view.update?.outputs.find((it) => it.output === view.output) ?? view.update?.outputs[0];
const start = () => view.engineTime - Number(span.value) * 3.6e6;

/** @param {string} reason empty when the page is current */
function setStale(reason) {
  document.body.classList.toggle("stale", reason !== "");
  document.title = `${reason ? "STALE · " : ""}${view.name} · Ninefold`;
  if (!reason) return;
  // An update with a problem has no values to be out of date.
  const hasValues = view.update && !view.update.problem;
  const since = hasValues ? ` Everything below is from ${clock(view.engineTime)}, and may be wrong now.` : "";
  const text = `${reason}${since}`;
  // A screen reader would repeat an alert that is written again.
  if (find("stale-cause", HTMLElement).textContent !== text) fill("stale-cause", text);
  fill("clock", "not live");
}

function showChart() {
  const output = chosen();
  if (!output || !view.update) return;
  /** @type {[number, number][]} */
  const trend = [...view.history, view.update].map(({ time, outputs }) => {
    const value = /** @type {Value[]} */ (outputs).find((it) => it.output === output.output);
    return [Date.parse(time), value ? risk(value) : NaN];
  });
  fill("chart-output", output.output);
  draw(
    output,
    trend.sort((a, b) => a[0] - b[0]),
    [start(), view.engineTime],
    view.forecast,
  );
}

function show() {
  const output = chosen();
  if (!output || !view.update) return;
  showOutputs(view.update.outputs, output);
  showAdvice(output);
  showChart();
}

const refreshComponents = coalesced(
  () => listComponents(view.name),
  (error) => {
    fill("components");
    fill("component-count", `not available: ${cause(error)}`);
  },
);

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

const refreshHistory = coalesced(
  async () => {
    const request = { name: view.name, newest_first: true, start_time: new Date(start()).toISOString() };
    const first = await call("GetHistory", request);
    let { entries, next_page_token: page_token } = first;
    for (let pages = 1; page_token && pages < HISTORY_PAGES; pages++) {
      const page = await call("GetHistory", { ...request, page_token });
      [entries, page_token] = [entries.concat(page.entries), page.next_page_token];
    }
    view.history = [...entries, ...(first.preceding && !page_token ? [first.preceding] : [])].reverse();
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

const refreshForecast = coalesced(
  async () => {
    const [output, revision] = [chosen()?.output, view.update?.revision];
    const forecast = await call("Forecast", { name: view.name, outputs: [output], points: 25 });
    const [it] = forecast.outputs;
    if (output !== chosen()?.output || revision !== view.update?.revision) return;
    view.forecast = it.points.map((point) => [point.hours, risk(point)]);
    const expected = it.exact
      ? duration(it.expected_downtime_hours)
      : `up to about ${duration(it.expected_downtime_interval.high)}`;
    const nominal =
      it.nominal_downtime_hours === undefined ? "" : `, against ${duration(it.nominal_downtime_hours)} nominally`;
    const held = Number.isFinite(forecast.nominal_time_hours)
      ? ` Nominal components keep their values at ${forecast.nominal_time_hours} h.`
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

function dropForecast() {
  view.forecast = [];
  fill("downtime", "Working out the forecast…");
}

/** @param {Update} update */
function take(update) {
  view.engineTime = Math.max(view.engineTime, Date.parse(update.time));
  if (update.superseded) return;
  if (update.cause !== "UPDATE_CAUSE_HEARTBEAT") {
    const isNew =
      update.cause === "UPDATE_CAUSE_SNAPSHOT" ||
      update.revision !== view.update?.revision ||
      Boolean(update.problem) !== Boolean(view.update.problem);
    view.update = update;
    if (isNew) dropForecast();
    if (isNew || view.heard - view.refreshed > REFRESH_MS) {
      view.refreshed = view.heard;
      [refreshComponents, refreshHistory, refreshForecast].forEach((refresh) => refresh());
    }
  }
  setStale(view.update?.problem ? `The engine cannot work out this state: ${view.update.problem}.` : "");
  if (!view.update?.problem) fill("clock", `live · revision ${update.revision} · ${clock(view.engineTime)}`);
  show();
}

async function findModels() {
  const engine = await call("GetEngine", {});
  if (engine.demo && find("demo", HTMLElement).hidden) span.selectedIndex = 0;
  [view.mayWrite, find("demo", HTMLElement).hidden, find("read-only", HTMLElement).hidden] = [
    engine.may_write,
    !engine.demo,
    engine.may_write,
  ];
  const names = [];
  for (let page_token = "", isFirst = true; isFirst || page_token; isFirst = false) {
    const page = await call("ListModels", { page_token });
    names.push(...page.models.flatMap((it) => it.names));
    page_token = page.next_page_token;
  }
  // It never moves to another plant by itself.
  view.name ||= names.sort()[0] ?? "";
  const listed = [...new Set([view.name, ...names])].sort();
  if (listed.join("\n") !== [...models.options].map((it) => it.value).join("\n")) {
    models.replaceChildren(...listed.map((name) => new Option(name, name, false, name === view.name)));
  }
  if (!view.name)
    throw new Refusal({ code: "NOT_FOUND", message: "no model is loaded under a name; use `ninefold load`" });
}

async function follow() {
  await findModels();
  connection = new AbortController();
  view.heard = Date.now() + FIRST_PATIENCE_MS;
  // The two clocks may differ, so a delay is measured against the least that has been seen.
  let leastDelay = Infinity;
  for await (const update of watch({ name: view.name, heartbeat_seconds: HEARTBEAT_SECONDS }, connection.signal)) {
    view.heard = Date.now();
    const delay = view.heard - Date.parse(update.time);
    leastDelay = Math.min(leastDelay, delay);
    // These two are sent at once, so one that is old has lain in a buffer. An estimate may be for an earlier time.
    const isPrompt = update.cause === "UPDATE_CAUSE_HEARTBEAT" || update.cause === "UPDATE_CAUSE_CHANGE";
    if (isPrompt && delay - leastDelay > PATIENCE_MS) return;
    take(update);
  }
}

function checkSilence() {
  if (Date.now() - view.heard > PATIENCE_MS) connection.abort();
}

models.onchange = () => (location.search = `?model=${encodeURIComponent(models.value)}`);
span.onchange = refreshHistory;
find("search", HTMLInputElement).oninput = refreshComponents;
find("evaluate", HTMLButtonElement).onclick = () => evaluate(view.name, view.mayWrite);
find("apply", HTMLButtonElement).onclick = () => apply(view.name).then(refreshComponents);
find("discard", HTMLButtonElement).onclick = () => (discard(), refreshComponents());
find("outputs", HTMLElement).onclick = (event) => {
  const tile = event.composedPath().find((it) => it instanceof HTMLButtonElement);
  if (!tile) return;
  view.output = tile.dataset.output ?? "";
  dropForecast();
  show();
  refreshForecast();
};
signIn.onclose = () => setToken(find("token", HTMLInputElement).value.trim());
new ResizeObserver(showChart).observe(find("chart-panel", HTMLElement));
document.onvisibilitychange = checkSilence;
setInterval(checkSilence, 250);

for (;;) {
  const error = await follow().catch((/** @type {unknown} */ error) => error);
  connection.abort();
  setStale(error instanceof Refusal ? `The engine says: ${error.message}.` : "The connection to the engine is lost.");
  if (error instanceof Refusal && error.code === "UNAUTHENTICATED") {
    signIn.showModal();
    await new Promise((resolve) => signIn.addEventListener("close", resolve, { once: true }));
  } else {
    await sleep(1000);
  }
}
