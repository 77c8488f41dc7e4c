// The spectrum, the waterfall and the input level.

import { byId, make } from "./dom.js";

const AUDIO_SPAN = { start: 0, width: 3500 }; // Hz
const RANGE = 80; // half decibels from the noise to full colour

const trace = /** @type {HTMLCanvasElement} */ (byId("trace"));
const fall = /** @type {HTMLCanvasElement} */ (byId("fall"));
const COLOUR_STOPS = 6;

/** The canvases cannot use the style sheet's colours by themselves. */
function readPalette() {
  const style = getComputedStyle(fall);
  /** @type {(stop: number) => number[]} */
  const channels = (stop) => style.getPropertyValue("--fall-" + stop).trim().split(/\s+/).map(Number);
  return {
    stops: Array.from({ length: COLOUR_STOPS }, (_, stop) => channels(stop)),
    line: style.getPropertyValue("--trace"),
    fill: style.getPropertyValue("--trace-fill"),
  };
}

let palette = readPalette();
matchMedia("(prefers-color-scheme: light)").addEventListener("change", () => {
  palette = readPalette();
  fall.getContext("2d")?.clearRect(0, 0, fall.width, fall.height);
});

let noise = NaN, heldPeak = -120, span = AUDIO_SPAN;
/** @type {import("./api.js").Radio | undefined} */
let marked;
/** @type {number[]} */
let smoothed = [];

/**
 * @param {number} hz
 * @returns {string}
 */
const across = (hz) => (100 * (hz - span.start)) / span.width + "%";

/** Marks audio in Hz, and radio frequencies or IQ in kHz. */
function drawScale() {
  const MOST_LABELS = 8, inKilohertz = span.start !== 0;
  const labelPixels = inKilohertz ? 72 : 36, pixels = Math.max(byId("scale").clientWidth, 3 * labelPixels);
  const most = Math.min(pixels / labelPixels, MOST_LABELS);
  const step = [100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4].find((hz) => span.width / hz <= most) ?? 1e5;
  const margin = (span.width * labelPixels) / pixels / 2, labels = [];
  for (let hz = Math.ceil((span.start + margin) / step) * step; hz <= span.start + span.width - margin; hz += step) {
    const label = make("span", inKilohertz ? `${hz / 1000} kHz` : String(hz));
    label.style.left = across(hz);
    labels.push(label);
  }
  byId("scale").replaceChildren(...labels);
}

new ResizeObserver(drawScale).observe(byId("scale"));

/** @param {{ start: number, width: number }} next */
function setSpan(next) {
  if (next.start === span.start && next.width === span.width) return;
  span = next;
  drawScale();
  if (marked) drawMarkers(marked);
}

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
  const place = share * 0.999 * (COLOUR_STOPS - 1), stop = Math.floor(place);
  return [...palette.stops[stop].map((low, i) => low + (palette.stops[stop + 1][i] - low) * (place - stop)), 255];
}

/** @param {import("./api.js").Spectrum} spectrum */
export function drawSpectrum(spectrum) {
  const bins = Array.from(atob(spectrum.bins), (character) => character.charCodeAt(0));
  setSpan({ start: spectrum.start_hz, width: spectrum.bin_hz * bins.length });
  // A receiver's filter leaves the edges of audio empty.
  const passband = bins.slice(0.09 * bins.length, 0.8 * bins.length).sort((a, b) => a - b);
  const median = passband[passband.length >> 1];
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
  Object.assign(pen, { fillStyle: palette.fill, strokeStyle: palette.line, lineWidth: devicePixelRatio });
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
  for (const canvas of [fall, trace]) canvas.getContext("2d")?.clearRect(0, 0, canvas.width, canvas.height);
  byId("markers").replaceChildren();
  marked = undefined;
  noise = NaN;
  smoothed = [];
  setSpan(AUDIO_SPAN);
}

/** @param {import("./api.js").Radio} radio */
export function drawMarkers(radio) {
  marked = radio;
  /** @type {(centre: number, kind: string) => HTMLElement} */
  const marker = (centre, kind) => {
    const element = make("i." + kind);
    Object.assign(element.style, { left: across(centre - radio.shift / 2), width: across(span.start + radio.shift) });
    return element;
  };
  const heard = radio.decoding.map((centre) => marker(centre, "heard"));
  if (isTunedForUs(radio)) {
    byId("markers").replaceChildren(...radio.input.frequencies.map((hz) => marker(hz, "channel")), ...heard);
    return;
  }
  const own = radio.keyed ? "keyed" : radio.searching && !radio.link ? "auto" : "";
  byId("markers").replaceChildren(...(own === "auto" && !radio.transmits ? [] : [marker(radio.centre, own)]), ...heard);
}

/**
 * Such a radio hears all its channels at once, and has no audio centre to move.
 * @param {import("./api.js").Radio} radio
 * @returns {boolean}
 */
export const isTunedForUs = (radio) => radio.input.iq || Boolean(radio.input.dial);

/**
 * Returns the frequency under a click, drawn to a pair of tones if one is near.
 * @param {MouseEvent} click
 * @param {number} shift
 * @returns {number}
 */
export function frequencyAt(click, shift) {
  const box = byId("waterfall").getBoundingClientRect();
  const aimed = ((click.clientX - box.left) / box.width) * span.width;
  /** @type {(hz: number) => number} */
  const around = (hz) => [-16, -8, 0, 8, 16].reduce((sum, step) => sum + (smoothed[Math.round(((hz + step) / span.width) * smoothed.length)] ?? 0), 0) / 5;
  let best = aimed, strongest = noise + 12;
  for (let hz = aimed - shift * 0.6; hz <= aimed + shift * 0.6; hz += 4) {
    const low = around(hz - shift / 2), high = around(hz + shift / 2);
    if (Math.min(low, high) > noise + 12 && (low + high) / 2 > strongest) [best, strongest] = [hz, (low + high) / 2];
  }
  return Math.round(best);
}
