// The JSON API of docs/api.md, and its types.

/**
 * @typedef {{ id: string, station: string, subject: string, subject_name: string, station_name?: string }} Navtex
 * @typedef {{ id: number, received: string, kind: string, source: string, from?: string, to?: string, subject?: string,
 *   text: string, original?: string, marks?: string[], tags?: string[], doubtful?: number[], navtex?: Navtex,
 *   errors: number, error_rate: number, snr: number, centre?: number, frequency?: number, deliveries?: Delivery[], ship?: string,
 *   envelope?: { attachments?: { name: string }[] } }} Message
 * @typedef {{ id: number, to: string, from?: string, subject?: string, state: string, created: string, attempts: number,
 *   last_error?: string, system?: boolean, text?: string }} Delivery
 * @typedef {{ name: string, ship?: string, count: number, waiting: Delivery[] }} Mailbox
 * @typedef {{ callsign: string, id: string, name?: string, closed: boolean }} Ship
 * @typedef {{ message: number, ship: string, changes: string[] }} ShipTextReceipt
 * @typedef {{ time: string, level: string, text: string, fields?: { name: string, value: string }[] }} LogEntry
 * @typedef {{ state: string, peer?: string, data?: boolean, operator?: string, queued: number, acknowledged: number,
 *   received: number, repeats: number }} Link
 * @typedef {{ name: string, up: boolean, transmits: boolean, keyed: boolean, centre: number, shift: number,
 *   searching: boolean, decoding: number[], snr?: number, advice?: string, link?: Link, input: Input }} Radio
 * @typedef {{ summary: string, iq: boolean, dial?: number, frequencies: number[] }} Input
 * @typedef {{ station: string, starts: string }} Slot
 * @typedef {{ day: string, radio: string, frequency?: number, station: string, messages: number, good: number, ids: string[],
 *   error_rate: number, snr: number, best_snr: number, next_slot?: string }} StationDay
 * @typedef {{ kind: string, name: string, ok: boolean, detail?: string }} Health
 * @typedef {{ message: number, raised: string, title: string, serial: number }} Alarm
 * @typedef {{ time: string, ids: string[], answerback: string, stopped: boolean, radios: Radio[], health: Health[], alarms: Alarm[],
 *   alarm_count: number, last_alarm: number, next_slot: Slot }} Status
 * @typedef {{ radio: string, voice: string, text: string }} LiveText
 * @typedef {{ radio: string, start_hz: number, bin_hz: number, bins: string, peak_db: number }} Spectrum
 */

import { byId, toast } from "./dom.js";

// A station that hangs would otherwise keep a request, and one of the browser's few connections, for ever.
const PATIENCE_MS = 20000;

/**
 * @param {string} path
 * @param {RequestInit} [options]
 * @returns {Promise<Response>} If the station refuses, the error's cause is the HTTP status.
 */
async function request(path, options) {
  const silence = new Error("the station does not answer" + (options?.method === "POST" ? ", so this may not have been done" : ""));
  const response = await fetch("api/" + path, { ...options, signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => Promise.reject(silence));
  const login = /** @type {HTMLDialogElement} */ (byId("login"));
  if (response.status === 401 && !login.open) login.showModal();
  if (response.ok) return response;
  // Only a proxy that cannot reach the station answers with something other than JSON.
  const refusal = await response.json().catch(() => Promise.reject(silence));
  throw new Error(refusal.error, { cause: response.status });
}

/**
 * @template T
 * @param {string} path
 * @returns {Promise<T>}
 */
export async function get(path) {
  return (await request(path)).json();
}

/**
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Response>}
 */
export function post(path, body = {}) {
  return request(path, { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
}

/**
 * Does something for the operator, and shows why if it fails.
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<boolean>}
 */
export function act(path, body) {
  return post(path, body).then(() => true, (error) => (toast(error.message), false));
}
