// What part of the world the chart shows. Leaflet moves it and paints the coast; without Leaflet it can still be dragged.

import { loadCoast, paintTile } from "./coast.js";
import { loadLibraries } from "./libraries.js";
import { LEAST_SCALE, MOST_SCALE, project, unproject } from "./mercator.js";

/**
 * @typedef {import("./mercator.js").View} View
 * @typedef {{ view(): View, show(view: View): void, resize(): void, hasCoast: Promise<boolean> }} Viewport
 */

const TILE_PX = 256;

/**
 * @param {HTMLElement} frame
 * @param {() => void} moved
 * @returns {Promise<Viewport>}
 */
export async function openViewport(frame, moved) {
  const libraries = await loadLibraries();
  return libraries ? withLeaflet(libraries, frame, moved) : withoutLeaflet(frame, moved);
}

/**
 * @param {import("./libraries.js").Libraries} libraries
 * @param {HTMLElement} frame
 * @param {() => void} moved
 * @returns {Viewport}
 */
function withLeaflet({ L, topojson }, frame, moved) {
  const zoomOf = (/** @type {number} */ scale) => Math.log2(scale / TILE_PX);
  // Leaflet animates a zoom in CSS, which the overlay could not follow.
  const map = L.map(frame, {
    zoomControl: false, attributionControl: false, zoomAnimation: false, fadeAnimation: false, zoomSnap: 0,
    minZoom: zoomOf(LEAST_SCALE), maxZoom: zoomOf(MOST_SCALE), center: [0, 0], zoom: 1,
  });
  map.on("move zoom", moved);
  const hasCoast = loadCoast(topojson).then((coast) => {
    const land = L.gridLayer();
    land.createTile = (place) => {
      const side = TILE_PX * Math.min(2, Math.ceil(devicePixelRatio));
      const tile = Object.assign(document.createElement("canvas"), { width: side, height: side });
      paintTile(tile, coast, place);
      return tile;
    };
    land.addTo(map);
    matchMedia("(prefers-color-scheme: light)").addEventListener("change", () => land.redraw());
    return true;
  }).catch(() => false);
  return {
    hasCoast,
    view() {
      const { lat, lng } = map.getCenter(), [x, y] = project([lng, lat]);
      return { x, y, scale: TILE_PX * 2 ** map.getZoom() };
    },
    // A whole zoom keeps the tiles sharp, and leaves no seams between them.
    show: ({ x, y, scale }) => map.setView(unproject([x, y]).reverse(), Math.floor(zoomOf(scale) + 1e-9), { animate: false }),
    resize: () => map.invalidateSize(),
  };
}

/**
 * @param {HTMLElement} frame
 * @param {() => void} moved
 * @returns {Viewport}
 */
function withoutLeaflet(frame, moved) {
  const KEY_STEP_PX = 80;
  let view = { x: 0.5, y: 0.5, scale: 2 * TILE_PX };
  /** @type {PointerEvent | undefined} */
  let last;
  /** @param {View} wanted */
  function show({ x, y, scale }) {
    view = { x, y: Math.max(0, Math.min(1, y)), scale: Math.max(LEAST_SCALE, Math.min(MOST_SCALE, scale)) };
    moved();
  }
  const pan = (/** @type {number} */ right, /** @type {number} */ down) => show({ ...view, x: view.x + right / view.scale, y: view.y + down / view.scale });
  frame.addEventListener("pointerdown", (event) => (last = event));
  frame.addEventListener("pointermove", (event) => {
    if (!last || !event.buttons || !event.isPrimary) return;
    pan(last.clientX - event.clientX, last.clientY - event.clientY);
    last = event;
  });
  addEventListener("pointerup", () => (last = undefined));
  frame.addEventListener("keydown", (event) => {
    const right = Number(event.key === "ArrowRight") - Number(event.key === "ArrowLeft"), down = Number(event.key === "ArrowDown") - Number(event.key === "ArrowUp");
    if (!right && !down) return;
    event.preventDefault();
    pan(right * KEY_STEP_PX, down * KEY_STEP_PX);
  });
  return { view: () => view, show, resize: moved, hasCoast: Promise.resolve(false) };
}
