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
  setChildren(find(id, Element), ...children);
}

/**
 * What is the same already stays, so that an update each second takes away no tooltip, selection or click.
 * @param {Element} parent @param {(Node | string)[]} children
 */
export function setChildren(parent, ...children) {
  const nodes = children.map((it) => (typeof it === "string" ? new Text(it) : it));
  if (nodes.length !== parent.childNodes.length) return parent.replaceChildren(...nodes);
  [...parent.childNodes].forEach((old, index) => old.isEqualNode(nodes[index]) || old.replaceWith(nodes[index]));
}

/** @param {{status: string}} value */
export function tone({ status }) {
  const word = status.replace("RISK_STATUS_", "").toLowerCase();
  return /** @type {keyof typeof MARKS} */ (word in MARKS ? word : "unknown");
}

/** @param {keyof typeof MARKS} tone @param {string} word */
export function badge(tone, word = tone, isVerbatim = false) {
  return make("span", `status ${tone}`, `${MARKS[tone]} ${isVerbatim ? word : word.toUpperCase()}`);
}

/** @param {keyof typeof MARKS} tone */
export function mark(tone) {
  return Object.assign(make("span", `status ${tone}`, MARKS[tone]), { role: "img", ariaLabel: tone });
}

/** @param {number} share it is full at 1 */
export function bar(share, tone = "") {
  const element = make("span", `bar ${tone}`);
  element.style.setProperty("--share", `${(100 * Math.min(1, share)).toFixed(1)}%`);
  return element;
}

/** Three digits of any quantity. @param {number} value */
export function figure(value) {
  if (value === 0 || value === 1) return String(value);
  return value >= 0.01 && value < 1e3 ? value.toPrecision(3) : value.toExponential(2);
}

/** @param {number} value */
export function perYear(value) {
  return `${figure(value)} /y`;
}

/** @param {number} share */
export function percent(share) {
  return share > 0 && share < 0.0005 ? "<0.1%" : `${(100 * share).toFixed(1)}%`;
}

/** A probability. @param {number} value */
export function short(value) {
  // What is short of certain must not look certain.
  if (value > 0.999 && value < 1) return `1 − ${(1 - value).toExponential(1)}`;
  return figure(value);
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

/** A total's, without its unit. Where there is only an interval, its worse end. @param {LiveOutput} total */
export function frequency(total) {
  if (total.frequency_per_year === undefined) return "no value";
  if (isBound(total) && total.frequency_interval) return `≤ ${figure(total.frequency_interval.high)}`;
  return (total.kind === "ESTIMATE_KIND_EXACT" ? "" : "≈ ") + figure(total.frequency_per_year);
}

/** Empty if it is not known. @param {LiveOutput} output */
export function overNominal({ risk_ratio }) {
  const ratio = Number(risk_ratio);
  return Number.isNaN(ratio) ? "" : `${ratio === Infinity ? "∞" : figure(ratio)} × nominal`;
}

/** Rounded down, so that it never promises more than there is. @param {number} hours */
export function timeLeft(hours) {
  if (hours === Infinity) return "no limit";
  if (hours >= 10 * 8760) return "over 10 years";
  if (hours >= 240) return `${Math.floor(hours / 24)} days`;
  const [whole, minutes, seconds] = [hours, (hours * 60) % 60, (hours * 3600) % 60].map(Math.floor);
  return whole ? `${whole} h ${minutes} min` : `${minutes} min ${seconds} s`;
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

/** A day and a time of day, with the year unless it is this one. @param {number} time */
export function minute(time) {
  const date = new Date(time);
  const year = date.getFullYear() === new Date().getFullYear() ? undefined : "numeric";
  const day = date.toLocaleDateString([], { year, month: "short", day: "numeric" });
  return `${day} ${date.toLocaleTimeString([], { hour: "2-digit", minute: "2-digit", hourCycle: "h23" })}`;
}

/** @param {Change} change */
export function stateOf({ condition, unavailability, house_event, frequency_per_year, phase }) {
  if (phase !== undefined) return `in phase ${phase}`;
  if (frequency_per_year !== undefined) return `at ${perYear(frequency_per_year)}`;
  if (condition) return condition.replace("CONDITION_", "").replace("_", "-").toLowerCase();
  return unavailability === undefined ? String(house_event) : `at ${short(unavailability)}`;
}

/** @param {Change[]} changes */
export function describe(changes) {
  return changes.map((it) => `${it.component} ${stateOf(it)}`).join(", ");
}

/** @param {Task} task */
export function taskName({ change, label }) {
  return (label && `${label}: `) + describe([change]);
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
