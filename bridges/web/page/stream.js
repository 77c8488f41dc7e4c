// The event stream, and whether the station still answers on it.

import { get } from "./api.js";

// The station gives its status every two seconds. One that hangs leaves the stream open, so only its silence shows that.
const SILENCE_MS = 6000, RETRY_MS = 1000;

/**
 * @typedef {object} Listener
 * @property {() => string} spectrum Names the radio whose spectrum is wanted.
 * @property {() => void} opened
 * @property {() => void} lost
 * @property {(status: import("./api.js").Status) => void} found Is called before the stream is opened again.
 * @property {Record<string, (json: string) => void>} events
 */

/**
 * Follows the station's events for as long as the page is open.
 * @param {Listener} listener
 * @returns {() => void} Starts the stream afresh.
 */
export function follow(listener) {
  /** @type {EventSource | undefined} */
  let source;
  let silenceTimer = 0, retryTimer = 0;

  function connect() {
    source?.close();
    clearTimeout(retryTimer);
    // Connecting again is no sign of life, so it does not put off a deadline that is running.
    silenceTimer ||= setTimeout(lose, SILENCE_MS);
    source = new EventSource("api/events?" + new URLSearchParams({ spectrum: listener.spectrum() }));
    source.addEventListener("open", listener.opened);
    source.addEventListener("error", lose);
    source.addEventListener("status", () => {
      clearTimeout(silenceTimer);
      silenceTimer = setTimeout(lose, SILENCE_MS);
    });
    for (const [name, take] of Object.entries(listener.events)) source.addEventListener(name, (event) => take(event.data));
  }

  function lose() {
    source?.close();
    clearTimeout(silenceTimer);
    clearTimeout(retryTimer);
    silenceTimer = 0;
    listener.lost();
    retryTimer = setTimeout(retry, RETRY_MS);
  }

  // A plain request finds out whether a token is wanted.
  async function retry() {
    try {
      /** @type {import("./api.js").Status} */
      const status = await get("status");
      listener.found(status);
      connect();
    } catch {
      if (source?.readyState === EventSource.CLOSED) lose();
    }
  }

  connect();
  return connect;
}
