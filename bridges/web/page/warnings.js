// A warning in force, as the API gives it, made into figures for the chart and an item for the list beside it.

import { button, make, when } from "./dom.js";
import { keyed } from "./focus.js";
import { project } from "./mercator.js";
import { textOf } from "./messages.js";

/**
 * @typedef {{ type: "Point", coordinates: number[] } | { type: "LineString", coordinates: number[][] }
 *   | { type: "Polygon" | "MultiLineString", coordinates: number[][][] } | { type: "MultiPolygon", coordinates: number[][][][] }} Geometry
 * @typedef {{ title: string, text: string, errors: number, doubtful_characters?: number[], last_heard: string, navtex?: import("./api.js").Navtex,
 *   shapes?: { label?: string, doubtful?: boolean }[], expires?: string, vital?: boolean, distance?: number, bearing?: number,
 *   doubtful: boolean, cautions?: string[] }} Properties
 * @typedef {{ id: number, geometry: Geometry | { type: "GeometryCollection", geometries: Geometry[] } | null, properties: Properties }} Warning
 * @typedef {{ position?: { latitude: number, longitude: number, source: string }, features: Warning[] }} InForce
 */

/** @type {Record<string, string>} The class of each NAVTEX subject that has a colour of its own. */
const SUBJECTS = { A: "navigation", L: "navigation", B: "weather", E: "weather", C: "ice", D: "rescue" };

/**
 * @param {Warning} warning
 * @returns {string}
 */
const subjectOf = ({ properties }) => SUBJECTS[properties.navtex?.subject ?? "A"] ?? "other";

/**
 * @param {Geometry} geometry
 * @returns {number[][][]}
 */
function pathsOf(geometry) {
  switch (geometry.type) {
    case "Point": return [[geometry.coordinates]];
    case "LineString": return [geometry.coordinates];
    case "MultiPolygon": return geometry.coordinates.flat();
    default: return geometry.coordinates;
  }
}

/**
 * @param {Warning} warning
 * @returns {import("./overlay.js").Figure[]}
 */
export function figuresOf(warning) {
  const { id, geometry, properties: { shapes = [], navtex, title } } = warning;
  if (!geometry) return [];
  return (geometry.type === "GeometryCollection" ? geometry.geometries : [geometry]).map((part, i) => ({
    id, name: [navtex?.id ?? title, shapes[i].label].filter(Boolean).join(" "), subject: subjectOf(warning), doubtful: Boolean(shapes[i].doubtful),
    filled: part.type.endsWith("Polygon"), paths: pathsOf(part).map((path) => path.map(project)),
  }));
}

/**
 * @param {Warning} warning
 * @returns {string}
 */
function rangeText({ geometry, properties: { distance, bearing = 0 } }) {
  if (!geometry) return "Not on the chart";
  if (distance === undefined) return "";
  return distance === 0 ? "Inside this area" : `${distance.toFixed(distance < 10 ? 1 : 0)} NM, ${String(bearing).padStart(3, "0")}°`;
}

/**
 * @param {Warning} warning
 * @param {boolean} chosen
 * @param {() => void} choose
 * @returns {HTMLElement}
 */
export function warningItem(warning, chosen, choose) {
  const { title, navtex, expires, last_heard, cautions = [], text, errors, doubtful_characters } = warning.properties;
  const heading = warning.geometry ? button(title, choose, "title") : make("b.title", title);
  const about = [navtex?.station_name, navtex && !title.endsWith(navtex.subject_name) && navtex.subject_name].filter(Boolean);
  const item = make("li.item.warning." + subjectOf(warning),
    make("div", heading, make("span.range", rangeText(warning))),
    make("p.facts", ...about.map((fact) => fact + " · "), "heard ", when(last_heard), ...(expires ? [" · ends ", when(expires)] : [])),
    cautions.length > 0 && make("p.trouble", cautions.join(" ")),
    textOf({ text, errors, doubtful: doubtful_characters }));
  item.ariaCurrent = chosen ? "true" : null;
  return keyed(warning.id, item);
}
