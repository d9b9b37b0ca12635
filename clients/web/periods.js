// The probability that a total has accumulated, by week and by year.

import { call, coalesced } from "./api.js";
import { bar, cause, fill, make, perYear, short } from "./format.js";
import { chosenTotal, view } from "./view.js";

const HOUR_MS = 3.6e6;
/** How far back each table goes, and how much of a period's first date names it. */
const TABLES = [
  { id: "weeks", by: "CALENDAR_PERIOD_WEEK", hours: 52 * 168, letters: "2027-03-01".length },
  { id: "years", by: "CALENDAR_PERIOD_YEAR", hours: 10 * 8760, letters: "2027".length },
];

/** @param {typeof TABLES[number]} table */
async function list({ id, by, hours, letters }) {
  const start_time = new Date(view.engineTime - hours * HOUR_MS).toISOString();
  const reply = await call("GetHistory", { name: view.name, by, start_time });
  const periods = reply.periods.filter((it) => it.output === chosenTotal()?.output).reverse();
  const highest = Math.max(...periods.map((it) => it.accumulated_probability));
  const rows = periods.map(({ start_time, accumulated_probability: sum, peak_frequency_per_year: peak }) => {
    const cells = [start_time.slice(0, letters), short(sum), bar(sum ? sum / highest : 0), perYear(peak)];
    return make("tr", "", ...cells.map((it) => make("td", "", it)));
  });
  fill(id, ...rows);
}

export const refreshPeriods = coalesced(
  async () => {
    if (!chosenTotal()) return;
    // In turn, so that a year never has less than its week.
    for (const table of TABLES) await list(table);
    fill("period-output", chosenTotal()?.output ?? "");
  },
  (error) => {
    TABLES.forEach((it) => fill(it.id));
    fill("period-output", `not available: ${cause(error)}`);
  },
);
