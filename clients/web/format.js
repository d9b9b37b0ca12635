// Numbers and elements. A model's text only ever becomes a text node.

/** Each has a shape and a word, so that colour is never the only sign. */
const MARKS = { normal: "●", warning: "▲", alarm: "◆", failed: "✖", unknown: "?" };

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag @param {string} className @param {(Node | string)[]} children
 */
export function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/**
 * @template {Element} T
 * @param {string} id @param {new () => T} kind
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

/** @param {string} id @param {(Node | string)[]} children */
export function fill(id, ...children) {
  find(id, Element).replaceChildren(...children);
}

/** @param {{status: string}} value */
export function tone({ status }) {
  const word = status.replace("RISK_STATUS_", "").toLowerCase();
  return /** @type {keyof typeof MARKS} */ (word in MARKS ? word : "unknown");
}

/** @param {keyof typeof MARKS} tone @param {string} word */
export function badge(tone, word = tone) {
  return make("span", `status ${tone}`, `${MARKS[tone]} ${word.toUpperCase()}`);
}

/** @param {number} value */
export function short(value) {
  if (value === 0 || value === 1) return String(value);
  // What is short of certain must not look certain.
  if (value > 0.999 && value < 1) return `1 − ${(1 - value).toExponential(1)}`;
  return value >= 0.01 && value < 1e3 ? value.toPrecision(3) : value.toExponential(2);
}

/** @param {{kind: string}} value */
function isBound({ kind }) {
  return kind !== "ESTIMATE_KIND_EXACT" && kind !== "ESTIMATE_KIND_ESTIMATED";
}

/**
 * Unavailability, or where there is only an interval, its worse end.
 * @param {Pick<Value, "kind" | "unavailability" | "interval">} value
 */
export function risk(value) {
  return isBound(value) && value.unavailability !== "NaN" ? value.interval.high : Number(value.unavailability);
}

/** Rounded down, and never 100% unless it is. @param {Value} value */
export function availability(value) {
  const failed = risk(value);
  if (Number.isNaN(failed)) return "no value";
  const decimals = failed === 0 || failed === 1 ? 0 : Math.max(1, -Math.floor(Math.log10(100 * failed)) + 1);
  const percent = Math.floor((100 - 100 * failed) * 10 ** decimals + 1e-6) / 10 ** decimals;
  const text = decimals > 9 ? `1 − ${short(failed)}` : `${percent.toFixed(decimals)}%`;
  return (isBound(value) ? "≥ " : value.kind === "ESTIMATE_KIND_EXACT" ? "" : "≈ ") + text;
}

/** @param {number} hours */
export function duration(hours) {
  const [size, unit] = hours >= 1 ? [1, "h"] : hours >= 1 / 60 ? [60, "min"] : [3600, "s"];
  return `${short(hours * size)} ${unit}`;
}

/** With the date, unless that is today. @param {string | number} time */
export function clock(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return (isToday ? "" : `${date.toLocaleDateString()} `) + date.toLocaleTimeString([], { hourCycle: "h23" });
}

/** @param {Change} change */
export function stateOf({ condition, unavailability, house_event }) {
  if (condition) return condition.replace("CONDITION_", "").replace("_", "-").toLowerCase();
  return unavailability === undefined ? String(house_event) : `at ${short(unavailability)}`;
}

/** @param {Change[]} changes */
export function describe(changes) {
  return changes.map((it) => `${it.component} ${stateOf(it)}`).join(", ");
}

/** @param {{component: string, label: string}} it */
export function named({ component, label }) {
  const element = make("span", "cut", make("bdi", "", component), " ", make("bdi", "quiet", label));
  return Object.assign(element, { title: `${component} ${label}` });
}

/** @param {unknown} error */
export function cause(error) {
  return error instanceof Error ? error.message : String(error);
}
