// Requests to the daemon. A route is written as in /openapi.json, without "/api/", and its answer is typed by it.
// A failure is an ApiError, whose message can be shown as it is.

/** Longer than the daemon waits for a worker, so that a slow analysis is not taken for a lost daemon. */
const TIMEOUT_MS = 330_000;

export class ApiError extends Error {
  /**
   * @param {string} message
   * @param {number} status The HTTP status, or 0 if no answer came.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} error */
export const statusOf = (error) => (error instanceof ApiError ? error.status : null);

/** @type {Http.Get} */
export const get = (route, ...[parameters, timeoutMs]) => request(url(route, parameters), {}, timeoutMs);

/** @type {Http.Post} */
export const post = (route, parameters, body) =>
  request(url(route, parameters), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(body ?? {}),
  });

/** @type {Http.Upload} */
export const upload = (route, parameters, file) => request(url(route, parameters), { method: "POST", body: file });

/**
 * For a large file: `fetch` tells nothing of an upload's progress.
 * @type {Http.SendFile}
 */
export const sendFile = (route, parameters, file, onProgress) =>
  new Promise((resolve, reject) => {
    const sending = new XMLHttpRequest();
    sending.open("POST", url(route, parameters));
    sending.setRequestHeader("Content-Type", "application/octet-stream");
    sending.responseType = "json";
    sending.upload.onprogress = ({ loaded }) => onProgress(loaded);
    sending.onerror = () => reject(new ApiError(`${file.name} could not be sent: it is no readable file, or the daemon does not answer`, 0));
    sending.onload = () => (sending.status < 300 ? resolve(sending.response) : reject(refusalOf(sending.status, sending.response)));
    sending.send(file);
  });

/** @type {Http.Delete} */
export const remove = (route, parameters) => request(url(route, parameters), { method: "DELETE" });

/**
 * The address of a route, for a download link.
 * @type {Http.Address}
 */
export const address = url;

/**
 * Parameters that the route names go into its path, and the others into the query, unless they are empty.
 * @param {string} route
 * @param {object} [parameters]
 */
function url(route, parameters = {}) {
  const query = new URLSearchParams();
  let path = route;
  for (const [name, value] of Object.entries(parameters)) {
    if (route.includes(`{${name}}`)) path = path.replace(`{${name}}`, encodeURIComponent(value));
    else if (value != null && value !== "") query.set(name, value);
  }
  return `api/${path}${query.size ? `?${query}` : ""}`;
}

/**
 * @param {string} target
 * @param {RequestInit} options
 */
async function request(target, options, timeoutMs = TIMEOUT_MS) {
  let response, answer;
  try {
    response = await fetch(target, { ...options, cache: "no-store", signal: AbortSignal.timeout(timeoutMs) });
    const hasJson = response.status !== 204 && response.headers.get("Content-Type")?.includes("json");
    answer = hasJson ? await response.json() : null;
  } catch {
    throw new ApiError("the daemon does not answer", 0);
  }
  if (response.ok) return answer;
  throw refusalOf(response.status, answer);
}

/** @type {(status: number, answer: Api.ErrorAnswer | null) => ApiError} */
const refusalOf = (status, answer) => new ApiError(answer?.error ?? `the daemon failed (HTTP ${status}); see its log`, status);
