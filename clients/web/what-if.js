// The dialog that compares the risk with and without the supposed changes, and may then apply them.

import { call, Refusal } from "./api.js";
import { discard } from "./components.js";
import { availability, cause, describe, fill, find, frequency, make, overNominal, timeLeft } from "./format.js";
import { singlePoints, statusBadge } from "./status.js";
import { supposed } from "./suppose.js";

/** What the open dialog would apply. */
let batch = /** @type {object | null} */ (null);

const [dialog, confirmed] = [find("what-if", HTMLDialogElement), find("confirm", HTMLInputElement)];

/** @param {LiveOutput} it @param {boolean} isPlant */
function cell(it, isPlant) {
  if (!it.is_total) return make("td", "", statusBadge(it), ` ${availability(it)}${isPlant ? " available" : ""}`);
  const hours = Number(it.allowed_hours);
  const notes = [overNominal(it), Number.isFinite(hours) && `allowed time ${timeLeft(hours)}`].filter(Boolean);
  return make("td", "", statusBadge(it), ` ${frequency(it)} per year`, make("div", "quiet", notes.join(" · ")));
}

/** Of a plant's many safety functions, only those that would change. @param {Replies["WhatIf"]} reply */
function comparison({ current, outputs }) {
  const isPlant = outputs.some((it) => it.is_total);
  const rows = outputs.flatMap((it, index) => {
    const [now, then, points] = [cell(current[index], isPlant), cell(it, isPlant), singlePoints(it)];
    if (isPlant && !it.is_total && !points && now.isEqualNode(then)) return [];
    const last = points || (it.is_total && it.single_point_count === undefined ? "" : "none");
    return [make("tr", "", make("td", "", it.label || it.output), now, then, make("td", "", last))];
  });
  const rest = outputs.length - rows.length;
  const note = make("td", "quiet", `Safety functions that would look the same: ${rest}`);
  return rest ? [...rows, make("tr", "", Object.assign(note, { colSpan: 4 }))] : rows;
}

/** @param {string} name @param {boolean} mayWrite @param {string} remark */
export async function evaluate(name, mayWrite, remark = "") {
  const changes = supposed();
  [batch, confirmed.checked, confirmed.disabled, find("apply", HTMLButtonElement).disabled] = [null, false, true, true];
  fill("supposed", describe(changes));
  fill("comparison");
  fill("what-if-problem", "Working it out…");
  if (!dialog.open) dialog.showModal();
  try {
    const reply = await call("WhatIf", { name, changes });
    // The dialog may have been closed and opened on other changes meanwhile.
    if (describe(changes) !== describe(supposed())) return;
    fill("comparison", ...comparison(reply));
    fill("what-if-problem", remark || (mayWrite ? "" : "This token is read-only, so nothing can be applied."));
    const request_id = crypto.getRandomValues(new Uint32Array(4)).join("-");
    [batch, confirmed.disabled] = [
      { name, changes, expected_revision: reply.revision, request_id, note: "from the console" },
      !mayWrite,
    ];
  } catch (error) {
    fill("what-if-problem", cause(error));
  }
}

/** Applies what the dialog shows, unless the state has moved on since. @param {string} name */
export async function apply(name) {
  if (!batch) return;
  try {
    await call("ApplyChanges", batch);
    discard();
    dialog.close();
  } catch (error) {
    if (error instanceof Refusal && error.code === "ABORTED") {
      return evaluate(name, true, "Nothing was applied: the plant's state changed meanwhile. These figures are new.");
    }
    const doubt = error instanceof Refusal ? "" : " It may have been applied. Applying again is safe.";
    fill("what-if-problem", `${cause(error)}.${doubt}`);
  }
}

confirmed.onchange = () => (find("apply", HTMLButtonElement).disabled = !confirmed.checked);
find("close", HTMLButtonElement).onclick = () => dialog.close();
