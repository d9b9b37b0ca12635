// Calls to the engine that served this page.

export class Refusal extends Error {
  /** @param {{code: string, message: string}} error */
  constructor({ code, message }) {
    super(message);
    this.code = code;
  }
}

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem("token", token);
}

/** @param {string} method @param {object} request @param {AbortSignal} signal */
async function post(method, request, signal) {
  const token = sessionStorage.getItem("token");
  const headers = { "content-type": "application/json", ...(token ? { authorization: `Bearer ${token}` } : {}) };
  const response = await fetch(`v1/${method}`, { method: "POST", headers, body: JSON.stringify(request), signal });
  if (!response.ok) throw new Refusal(await response.json());
  return response;
}

/**
 * @template {keyof Replies} M
 * @param {M} method @param {object} request @returns {Promise<Replies[M]>}
 */
export async function call(method, request) {
  return (await post(method, request, AbortSignal.timeout(60_000))).json();
}

/**
 * By `fetch`, since an `EventSource` cannot send a token.
 * @param {object} request @param {AbortSignal} signal @returns {AsyncGenerator<Update>}
 */
export async function* watch(request, signal) {
  const reader = (await post("Watch", request, signal)).body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk; (chunk = await reader?.read()) && !chunk.done;) {
    const events = (rest + chunk.value).split("\n\n");
    rest = events.pop() ?? "";
    for (const event of events) {
      const data = JSON.parse(event.slice(event.indexOf("data: ") + "data: ".length));
      if (event.startsWith("event: error")) throw new Refusal(data);
      yield data;
    }
  }
}

/**
 * Runs `task` at once, and if asked again meanwhile, once more after a pause.
 * @param {() => Promise<void>} task @param {(error: unknown) => void} onError
 */
export function coalesced(task, onError) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    for (isRunning = true; isWanted;) {
      isWanted = false;
      await task().catch(onError);
      await sleep(300);
    }
    isRunning = false;
  };
}

/** @param {number} milliseconds */
export function sleep(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
