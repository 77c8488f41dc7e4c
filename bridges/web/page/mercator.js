// The chart's projection. A place is x and y from 0 to 1 across the world, with y growing southward, as on a screen.

/**
 * @typedef {[number, number]} Place
 * @typedef {{ x: number, y: number, scale: number }} View Its middle, and the world's width in pixels.
 * @typedef {{ width: number, height: number }} Size In pixels.
 */

// The square world ends here.
const HIGHEST_LATITUDE = 85.0511;
// In pixels. The largest shows about 20 metres in each, which is more than the coast can bear out.
export const LEAST_SCALE = 2 ** 8, MOST_SCALE = 2 ** 21;

/**
 * @param {number[]} position Longitude and latitude, as in GeoJSON.
 * @returns {Place}
 */
export function project([longitude, latitude]) {
  const radians = (Math.max(-HIGHEST_LATITUDE, Math.min(HIGHEST_LATITUDE, latitude)) * Math.PI) / 180;
  return [longitude / 360 + 0.5, 0.5 - Math.asinh(Math.tan(radians)) / (2 * Math.PI)];
}

/**
 * @param {Place} place
 * @returns {[number, number]} Longitude and latitude.
 */
export const unproject = ([x, y]) => [(x - 0.5) * 360, (Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) * 180) / Math.PI];

/**
 * @param {Place[]} places At least one.
 * @param {Size} size
 * @returns {View} One that shows them all, going the shorter way round from the first.
 */
export function viewOf(places, size) {
  // A lone point is shown with about 20 miles around it.
  const MARGIN_PX = 48, SCALE_FOR_A_POINT = 2 ** 18;
  let west = Infinity, east = -Infinity, north = Infinity, south = -Infinity;
  for (const [x, y] of places) {
    const near = x + Math.round(places[0][0] - x);
    west = Math.min(west, near);
    east = Math.max(east, near);
    north = Math.min(north, y);
    south = Math.max(south, y);
  }
  const fitting = Math.min((size.width - 2 * MARGIN_PX) / (east - west), (size.height - 2 * MARGIN_PX) / (south - north), SCALE_FOR_A_POINT);
  return { x: (west + east) / 2, y: (north + south) / 2, scale: Math.max(LEAST_SCALE, fitting) };
}

/**
 * @param {number} degrees
 * @param {string} hemispheres The letters for positive and negative: "NS" or "EW".
 * @param {number} [decimals] Of a minute.
 * @returns {string} As in 50°07.4′N.
 */
export function angleText(degrees, hemispheres, decimals = 0) {
  const total = Number((Math.abs(degrees) * 60).toFixed(decimals)), minutes = total % 60;
  const minutesText = minutes || decimals ? minutes.toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0") + "′" : "";
  return `${Math.floor(total / 60)}°${minutesText}${hemispheres[degrees < 0 ? 1 : 0]}`;
}
