// The spectrum, the waterfall and the input level.

import { byId, make } from "./dom.js";

const SPAN_HZ = 3500;
const RANGE = 80; // half decibels from the noise to full colour

const trace = /** @type {HTMLCanvasElement} */ (byId("trace"));
const fall = /** @type {HTMLCanvasElement} */ (byId("fall"));
const colourStops = [[6, 11, 20], [14, 36, 74], [20, 105, 150], [60, 200, 190], [240, 225, 110], [255, 255, 255]];

let noise = NaN, heldPeak = -120;
/** @type {number[]} */
let smoothed = [];

/**
 * @param {number} hz
 * @returns {string}
 */
const across = (hz) => (100 * hz) / SPAN_HZ + "%";

for (let hz = 500; hz < SPAN_HZ; hz += 500) byId("scale").appendChild(make("span", String(hz))).style.left = across(hz);

/**
 * @param {number} level A bin's.
 * @returns {number} From 0 to 1.
 */
const height = (level) => Math.min(Math.max((level - noise + 12) / RANGE, 0), 1);

/**
 * @param {number} share From 0 to 1.
 * @returns {number[]} Red, green, blue and opacity.
 */
function colour(share) {
  const place = share * 0.999 * (colourStops.length - 1), stop = Math.floor(place);
  return [...colourStops[stop].map((low, i) => low + (colourStops[stop + 1][i] - low) * (place - stop)), 255];
}

/** @param {import("./api.js").Spectrum} spectrum */
export function drawSpectrum(spectrum) {
  const bins = Array.from(atob(spectrum.bins), (character) => character.charCodeAt(0));
  const median = bins.slice(40, 360).sort((a, b) => a - b)[160];
  noise = Number.isNaN(noise) ? median : noise + (median - noise) * 0.05;
  smoothed = bins.map((level, i) => 0.7 * (smoothed[i] ?? level) + 0.3 * level);

  if (fall.width !== bins.length) fall.width = bins.length;
  const paint = /** @type {CanvasRenderingContext2D} */ (fall.getContext("2d"));
  paint.drawImage(fall, 0, 1);
  paint.putImageData(new ImageData(new Uint8ClampedArray(bins.flatMap((level) => colour(height(level)))), bins.length), 0, 0);
  drawTrace();

  heldPeak = Math.max(spectrum.peak_db, heldPeak - 1);
  showGauge("level", (heldPeak + 60) / 60, heldPeak > -1 ? "bad" : heldPeak < -45 ? "warn" : "", heldPeak <= -100 ? "silent" : heldPeak > -1 ? "clips" : heldPeak + " dB");
}

function drawTrace() {
  trace.width = trace.clientWidth * devicePixelRatio;
  trace.height = trace.clientHeight * devicePixelRatio;
  const pen = /** @type {CanvasRenderingContext2D} */ (trace.getContext("2d"));
  pen.moveTo(-2, trace.height + 2);
  smoothed.forEach((level, i) => pen.lineTo((i / smoothed.length) * trace.width, (1 - 0.95 * height(level)) * trace.height));
  pen.lineTo(trace.width + 2, trace.height + 2);
  Object.assign(pen, { fillStyle: "#4fd6c822", strokeStyle: "#4fd6c8", lineWidth: devicePixelRatio });
  pen.fill();
  pen.stroke();
}

/**
 * @param {string} id
 * @param {number} share
 * @param {string} tone
 * @param {string} text
 */
export function showGauge(id, share, tone, text) {
  byId(id).style.width = 100 * Math.min(Math.max(share, 0), 1) + "%";
  byId(id).className = tone;
  byId(id + "-text").textContent = text;
}

export function clearWaterfall() {
  fall.getContext("2d")?.clearRect(0, 0, fall.width, fall.height);
  noise = NaN;
  smoothed = [];
}

/** @param {import("./api.js").Radio} radio */
export function drawMarkers(radio) {
  /** @type {(centre: number, kind: string) => HTMLElement} */
  const marker = (centre, kind) => {
    const element = make("i." + kind);
    Object.assign(element.style, { left: across(centre - radio.shift / 2), width: across(radio.shift) });
    return element;
  };
  const own = radio.keyed ? "keyed" : radio.searching && !radio.link ? "auto" : "";
  byId("markers").replaceChildren(...(own === "auto" && !radio.transmits ? [] : [marker(radio.centre, own)]), ...radio.decoding.map((centre) => marker(centre, "heard")));
}

/**
 * Returns the frequency under a click, drawn to a pair of tones if one is near.
 * @param {MouseEvent} click
 * @param {number} shift
 * @returns {number}
 */
export function frequencyAt(click, shift) {
  const box = byId("waterfall").getBoundingClientRect();
  const aimed = ((click.clientX - box.left) / box.width) * SPAN_HZ;
  /** @type {(hz: number) => number} */
  const around = (hz) => [-16, -8, 0, 8, 16].reduce((sum, step) => sum + (smoothed[Math.round(((hz + step) / SPAN_HZ) * smoothed.length)] ?? 0), 0) / 5;
  let best = aimed, strongest = noise + 12;
  for (let hz = aimed - shift * 0.6; hz <= aimed + shift * 0.6; hz += 4) {
    const low = around(hz - shift / 2), high = around(hz + shift / 2);
    if (Math.min(low, high) > noise + 12 && (low + high) / 2 > strongest) [best, strongest] = [hz, (low + high) / 2];
  }
  return Math.round(best);
}
