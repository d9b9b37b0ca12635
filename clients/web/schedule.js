// Trying planned work on the live state. Nothing here changes it.

import { call } from "./api.js";
import { badge, cause, figure, fill, find, make, minute, perYear, short, taskName } from "./format.js";
import { drawTimeline } from "./timeline.js";
import { chosenTotal, view } from "./view.js";

const [picker, text] = [find("schedule-file", HTMLInputElement), find("schedule-text", HTMLTextAreaElement)];
/** A chosen file goes to the engine as its own bytes, in whatever encoding, until its text is edited. */
let file = /** @type {{name: string, bytes: Uint8Array} | null} */ (null);
let result = /** @type {Schedule | null} */ (null);
/** An answer is dropped if another attempt has begun since. */
let attempts = 0;

/** @param {Uint8Array} bytes */
function base64(bytes) {
  return btoa(Array.from(bytes, (it) => String.fromCharCode(it)).join(""));
}

/** For the eye only. @param {Uint8Array} bytes */
function decode(bytes) {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/** @param {Schedule} schedule @param {Step} step */
function during({ origin }, { start_hours, end_hours }) {
  return [start_hours, end_hours].map((it) => minute(Date.parse(origin) + it * 3.6e6)).join(" to ");
}

/** @param {Schedule} schedule @param {RiskProfile} profile @param {Step} peak */
function showSummary(schedule, profile, peak) {
  const { nominal_frequency_per_year: nominal, accumulated_probability: sum, accumulated_limit: limit } = profile;
  const about = profile.exact ? "" : "≈ ";
  const ratio = nominal ? `${figure(peak.frequency_per_year / nominal)} × nominal, ` : "";
  fill(
    "schedule-peak",
    make("strong", "", about + perYear(peak.frequency_per_year)),
    ` ${ratio}${during(schedule, peak)}`,
  );
  fill(
    "schedule-total",
    make("strong", "", about + short(sum)),
    ` of ${short(limit)} `,
    sum >= limit ? badge("alarm", "over the limit") : badge("normal", "within the limit"),
  );
}

/** @param {Schedule} schedule @param {Overlap} overlap @param {number} index */
function overlapItem(schedule, { step, tasks }, index) {
  const parts = tasks.map((it) => {
    const [without, alone] = [perYear(it.frequency_without_per_year), perYear(it.frequency_alone_per_year)];
    const name = taskName(schedule.tasks[it.task]);
    const cut = Object.assign(make("bdi", "cut", name), { title: name });
    return make("li", "", cut, make("span", "quiet", `${without} if moved · ${alone} alone`));
  });
  const heading = make("strong", "", `${index + 1}. ${perYear(step.frequency_per_year)}`);
  return make("div", "overlap", make("p", "", heading, ` ${during(schedule, step)}`), make("ul", "", ...parts));
}

/** Says so when the plant has moved on from the state that the schedule was tried on. */
export function checkSchedule() {
  const isOutdated = result?.revision !== view.update?.revision || result?.model_id !== view.update?.model_id;
  find("schedule-outdated", HTMLElement).hidden = !result || !isOutdated;
}

export function showSchedule() {
  const total = chosenTotal();
  const profile = result?.profiles.find((it) => it.output === total?.output);
  find("schedule-result", HTMLElement).hidden = !profile?.peak;
  checkSchedule();
  if (!result || !total || !profile?.peak) return;
  const schedule = result;
  showSummary(schedule, profile, profile.peak);
  const overlaps = profile.overlaps.map((it, index) => overlapItem(schedule, it, index));
  fill("overlaps", ...(overlaps.length ? overlaps : [make("p", "quiet", "No overlap of tasks raises the risk.")]));
  fill("schedule-output", total.output);
  drawTimeline(schedule, profile, total);
}

/** @param {string[]} lines */
function clearResult(...lines) {
  result = null;
  showSchedule();
  fill("schedule-problem", lines.join("\n"));
  return ++attempts;
}

async function attempt() {
  const own = clearResult("Working it out…");
  const { name, bytes } = file ?? { name: "schedule.csv", bytes: new TextEncoder().encode(text.value) };
  try {
    const reply = await call("Schedule", { name: view.name, table: { name, content: base64(bytes) } });
    if (own !== attempts) return;
    // Those about the model's own files are for its author.
    const notes = reply.warnings
      .filter((it) => !it.file || it.file === name)
      .map((it) => (it.line ? `${it.file}:${it.line}: ` : "") + it.message);
    clearResult(...notes, ...(reply.profiles.some((it) => it.peak) ? [] : ["Every task has ended already."]));
    result = reply;
    showSchedule();
  } catch (error) {
    if (own === attempts) clearResult(cause(error));
  }
}

picker.onchange = async () => {
  const picked = picker.files?.[0];
  if (!picked) return;
  try {
    file = { name: picked.name, bytes: new Uint8Array(await picked.arrayBuffer()) };
    text.value = decode(file.bytes);
    await attempt();
  } catch (error) {
    clearResult(cause(error));
  }
};
// The same file may be chosen again after it was edited.
picker.onclick = () => (picker.value = "");
text.oninput = () => {
  [file, picker.value] = [null, ""];
  clearResult();
};
find("schedule-try", HTMLButtonElement).onclick = attempt;
new ResizeObserver(showSchedule).observe(find("schedule-form", HTMLElement));
