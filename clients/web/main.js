// Keeps the page in step with a live state, and says so at once when it is not.

import { showAdvice } from "./advice.js";
import { call, Refusal, setToken, sleep, watch } from "./api.js";
import { discard, refreshComponents } from "./components.js";
import { clock, fill, find } from "./format.js";
import { showFunctions } from "./functions.js";
import { keepLists } from "./lists.js";
import { refreshPeriods } from "./periods.js";
import { checkSchedule, showSchedule } from "./schedule.js";
import { showOutputs } from "./status.js";
import { showTotal } from "./total.js";
import { dropForecast, refreshForecast, refreshHistory, showChart } from "./trend.js";
import { chosen, chosenTotal, outputs, totals, view } from "./view.js";
import { apply, evaluate } from "./what-if.js";

const HEARTBEAT_SECONDS = 1;
/** Silence, or a delay of the messages, that makes the page stale. */
const PATIENCE_MS = 3500;
/** The engine may have to solve the model first. */
const FIRST_PATIENCE_MS = 60_000;
const REFRESH_MS = 10_000;

const [models, span, signIn] = [
  find("model", HTMLSelectElement),
  find("window", HTMLSelectElement),
  find("sign-in", HTMLDialogElement),
];
/** This page's time when the engine was last heard, and when the lists were last asked for. */
let [heard, refreshed] = [0, 0];
let connection = new AbortController();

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

function show() {
  const [output, total] = [chosen(), chosenTotal()];
  if (!output || !view.update) return;
  document.body.classList.toggle("plant", total !== undefined);
  fill("value-heading", total ? "Value" : "Unavailability");
  showOutputs(total ? [] : outputs(), output);
  if (total) {
    showTotal(totals(), total, output);
    showFunctions(outputs(), output, view.update.output_count - totals().length);
    checkSchedule();
  }
  showAdvice(output);
  showChart();
}

/** A click on the button of an output or a total turns the page to it. @param {string} id @param {boolean} isTotal */
function offerChoice(id, isTotal) {
  find(id, HTMLElement).onclick = (event) => {
    const name = event.composedPath().find((it) => it instanceof HTMLButtonElement)?.dataset.output;
    if (name === undefined) return;
    [view.total, view.output] = isTotal ? [name, ""] : [view.total, name];
    dropForecast();
    show();
    [refreshForecast, refreshPeriods, showSchedule].forEach((refresh) => refresh());
  };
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
    keepLists(update);
    if (isNew) dropForecast();
    if (isNew || heard - refreshed > REFRESH_MS) {
      refreshed = heard;
      [refreshComponents, refreshHistory, refreshForecast, refreshPeriods].forEach((refresh) => refresh());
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
  heard = Date.now() + FIRST_PATIENCE_MS;
  // The two clocks may differ, so a delay is measured against the least that has been seen.
  let leastDelay = Infinity;
  for await (const update of watch({ name: view.name, heartbeat_seconds: HEARTBEAT_SECONDS }, connection.signal)) {
    heard = Date.now();
    const delay = heard - Date.parse(update.time);
    leastDelay = Math.min(leastDelay, delay);
    // These two are sent at once, so one that is old has lain in a buffer. An estimate may be for an earlier time.
    const isPrompt = update.cause === "UPDATE_CAUSE_HEARTBEAT" || update.cause === "UPDATE_CAUSE_CHANGE";
    if (isPrompt && delay - leastDelay > PATIENCE_MS) return;
    take(update);
  }
}

function checkSilence() {
  if (Date.now() - heard > PATIENCE_MS) connection.abort();
}

models.onchange = () => (location.search = `?model=${encodeURIComponent(models.value)}`);
find("search", HTMLInputElement).oninput = refreshComponents;
find("evaluate", HTMLButtonElement).onclick = () => evaluate(view.name, view.mayWrite);
find("apply", HTMLButtonElement).onclick = () => apply(view.name).then(refreshComponents);
find("discard", HTMLButtonElement).onclick = () => (discard(), refreshComponents());
["outputs", "functions"].forEach((id) => offerChoice(id, false));
["total", "totals"].forEach((id) => offerChoice(id, true));
signIn.onclose = () => setToken(find("token", HTMLInputElement).value.trim());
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
