// What the page knows of the live state, and what the operator has chosen to look at.

export const view = {
  name: new URLSearchParams(location.search).get("model") ?? "",
  /** The total at the top of the page. */
  total: "",
  /** The output that the trend and the advice are for. If it is empty, they are for that total. */
  output: "",
  mayWrite: false,
  update: /** @type {Update | null} */ (null),
  /** The engine's time in its last message. */
  engineTime: 0,
};

export function totals() {
  return view.update?.outputs.filter((it) => it.is_total) ?? [];
}

/** In a model that has totals, these are its safety functions. */
export function outputs() {
  return view.update?.outputs.filter((it) => !it.is_total) ?? [];
}

/** @returns {LiveOutput | undefined} */
export function chosenTotal() {
  return totals().find((it) => it.output === view.total) ?? totals()[0];
}

/** @returns {LiveOutput | undefined} */
export function chosen() {
  return outputs().find((it) => it.output === view.output) ?? chosenTotal() ?? outputs()[0];
}
