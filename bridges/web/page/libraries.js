// Loads the chart's libraries, which a build may lack. The types are only what the chart uses of them.

/**
 * @typedef {{ lat: number, lng: number }} LatLng
 * @typedef {{ setView(centre: number[], zoom: number, options: { animate: boolean }): void, getCenter(): LatLng, getZoom(): number,
 *   on(events: string, handler: () => void): void, invalidateSize(): void }} LeafletMap
 * @typedef {{ createTile(place: { x: number, y: number, z: number }): HTMLElement, addTo(map: LeafletMap): void, redraw(): void }} GridLayer
 * @typedef {{ map(element: HTMLElement, options: object): LeafletMap, gridLayer(): GridLayer }} Leaflet
 * @typedef {{ feature(topology: object, object: object): { features: { geometry: { coordinates: number[][][][] } }[] } }} TopoJSON
 * @typedef {{ L: Leaflet, topojson: TopoJSON }} Libraries
 */

/**
 * @param {HTMLElement} element A script or a style sheet.
 * @returns {Promise<unknown>}
 */
function load(element) {
  return new Promise((resolve, reject) => {
    element.addEventListener("load", resolve);
    element.addEventListener("error", reject);
    document.head.prepend(element); // so that our own styles win
  });
}

/** @returns {Promise<Libraries | undefined>} */
export function loadLibraries() {
  const scripts = ["leaflet.js", "topojson-client.min.js"].map((name) => Object.assign(document.createElement("script"), { src: "third-party/" + name }));
  const styles = Object.assign(document.createElement("link"), { rel: "stylesheet", href: "third-party/leaflet.css" });
  return Promise.all([...scripts, styles].map(load)).then(() => /** @type {Libraries} */ (/** @type {unknown} */ (window)), () => undefined);
}
