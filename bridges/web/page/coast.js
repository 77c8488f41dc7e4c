// Paints Natural Earth's land on the chart's tiles.

import { project } from "./mercator.js";

/** @typedef {{ x: Float64Array, y: Float64Array, west: number, east: number, north: number, south: number }} Ring Projected. */

/**
 * @param {number[][]} positions
 * @returns {Ring} One that runs on past 180 degrees. If it goes round the pole, it is closed along the world's edge.
 */
function ringOf(positions) {
  const places = positions.map(project);
  for (let i = 1; i < places.length; i++) places[i][0] += Math.round(places[i - 1][0] - places[i][0]);
  const first = places[0], last = places[places.length - 1];
  if (Math.abs(last[0] - first[0]) > 0.5) places.push([last[0], Math.round(first[1])], [first[0], Math.round(first[1])]);
  const x = Float64Array.from(places, (place) => place[0]), y = Float64Array.from(places, (place) => place[1]);
  const least = (/** @type {Float64Array} */ values) => values.reduce((a, b) => Math.min(a, b));
  const most = (/** @type {Float64Array} */ values) => values.reduce((a, b) => Math.max(a, b));
  return { x, y, west: least(x), east: most(x), north: least(y), south: most(y) };
}

/**
 * @param {import("./libraries.js").TopoJSON} topojson
 * @returns {Promise<Ring[]>}
 */
export async function loadCoast(topojson) {
  const packed = await fetch("third-party/land.json.gz");
  const world = await new Response(packed.body?.pipeThrough(new DecompressionStream("gzip"))).json();
  return topojson.feature(world, world.objects.land).features.flatMap(({ geometry }) => geometry.coordinates.flat().map(ringOf));
}

/**
 * Adds a ring to the path, less the points that cannot change the tile: those within a pixel of the last, and those that run along outside it.
 * @param {CanvasRenderingContext2D} context
 * @param {Ring} ring
 * @param {number} west Of the tile.
 * @param {number} north
 * @param {number} scale
 */
function trace(context, ring, west, north, scale) {
  const OUTSIDE_PX = 4, low = -OUTSIDE_PX, high = context.canvas.width + OUTSIDE_PX;
  let lastX = Infinity, lastY = Infinity, sides = 0;
  for (let i = 0; i < ring.x.length; i++) {
    const x = (ring.x[i] - west) * scale, y = (ring.y[i] - north) * scale;
    // These bits say which sides of the tile it lies beyond, as in Cohen and Sutherland's clipping.
    const beyond = Number(x < low) | (Number(x > high) << 1) | (Number(y < low) << 2) | (Number(y > high) << 3);
    if (i === 0) {
      context.moveTo(x, y);
    } else if (beyond === sides && (beyond !== 0 || Math.abs(x - lastX) + Math.abs(y - lastY) < 1)) {
      continue;
    } else {
      if (sides !== 0) context.lineTo((ring.x[i - 1] - west) * scale, (ring.y[i - 1] - north) * scale);
      context.lineTo(x, y);
    }
    lastX = x;
    lastY = y;
    sides = beyond;
  }
  context.closePath();
}

/**
 * @param {HTMLCanvasElement} tile A square.
 * @param {Ring[]} coast
 * @param {{ x: number, y: number, z: number }} place The tile's column and row, among 2 ** z of each.
 */
export function paintTile(tile, coast, { x, y, z }) {
  const context = /** @type {CanvasRenderingContext2D} */ (tile.getContext("2d"));
  const side = 2 ** -z, north = y * side, colours = getComputedStyle(document.documentElement);
  for (const turns of [-1, 0, 1]) {
    const west = x * side + turns;
    for (const ring of coast) {
      if (ring.east > west && ring.west < west + side && ring.south > north && ring.north < north + side) trace(context, ring, west, north, tile.width / side);
    }
  }
  context.fillStyle = colours.getPropertyValue("--land");
  context.strokeStyle = colours.getPropertyValue("--shore");
  context.fill("evenodd");
  context.stroke();
}
