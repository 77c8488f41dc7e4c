// Draws the graticule, the warnings and our own position, in SVG. It needs no library.

import { angleText, project, unproject } from "./mercator.js";

/**
 * @typedef {import("./mercator.js").Place} Place
 * @typedef {import("./mercator.js").View} View
 * @typedef {import("./mercator.js").Size} Size
 * @typedef {{ id: number, name: string, subject: string, doubtful: boolean, filled: boolean, paths: Place[][] }} Figure One shape of a warning.
 * @typedef {{ figures: Figure[], chosen: number, own?: Place }} Scene
 */

// The spacings that a graticule may have, in minutes of arc.
const SPACINGS = [1, 2, 5, 10, 20, 30, 60, 120, 300, 600, 1200, 1800, 3600];
const LEAST_SPACING_PX = 90, MARK_RADIUS_PX = 6;

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 * @returns {SVGElement}
 */
function element(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/**
 * @param {Place[]} path
 * @param {View} view
 * @param {Size} size
 * @returns {Place[]} In pixels, in the copy of the world that is nearest to the view.
 */
function onScreen(path, view, size) {
  const turns = Math.round(view.x - path[0][0]);
  return path.map(([x, y]) => [(x + turns - view.x) * view.scale + size.width / 2, (y - view.y) * view.scale + size.height / 2]);
}

/**
 * @param {View} view
 * @param {Size} size
 * @returns {SVGElement}
 */
function graticule(view, size) {
  const halfWidth = size.width / 2 / view.scale, halfHeight = size.height / 2 / view.scale;
  const [west, north] = unproject([view.x - halfWidth, Math.max(0, view.y - halfHeight)]);
  const [east, south] = unproject([view.x + halfWidth, Math.min(1, view.y + halfHeight)]);
  const step = (SPACINGS.find((minutes) => (minutes / 60 / 360) * view.scale >= LEAST_SPACING_PX) ?? SPACINGS[SPACINGS.length - 1]) / 60;
  const group = element("g", { class: "graticule" });
  for (let i = Math.ceil(west / step); i * step < east; i++) {
    const longitude = i * step, x = (project([longitude, 0])[0] - view.x) * view.scale + size.width / 2;
    const label = angleText(longitude - 360 * Math.round(longitude / 360), "EW");
    group.append(element("line", { x1: x, x2: x, y1: 0, y2: size.height }), element("text", { x: x + 4, y: size.height - 5 }, label));
  }
  for (let i = Math.ceil(south / step); i * step < north; i++) {
    const y = (project([0, i * step])[1] - view.y) * view.scale + size.height / 2;
    group.append(element("line", { x1: 0, x2: size.width, y1: y, y2: y }));
    if (y < size.height - 20) group.append(element("text", { x: 4, y: y - 4 }, angleText(i * step, "NS")));
  }
  return group;
}

/**
 * @param {Figure} figure
 * @param {Place[][]} paths In pixels.
 * @param {boolean} chosen
 * @returns {{ drawn: SVGElement, corner: Place }} With where its name goes.
 */
function figureOf(figure, paths, chosen) {
  const drawn = element("g", { class: `figure ${figure.subject}${figure.doubtful ? " unsure" : ""}${chosen ? " chosen" : ""}`, "data-id": figure.id });
  const all = paths.flat(), [x, y] = all[0];
  // A shape that is too small to see at this scale is marked as a point is.
  if (all.every((other) => Math.hypot(other[0] - x, other[1] - y) < 2 * MARK_RADIUS_PX)) {
    drawn.append(element("circle", { class: "reach", cx: x, cy: y, r: MARK_RADIUS_PX }), element("circle", { class: "mark", cx: x, cy: y, r: MARK_RADIUS_PX }));
  } else {
    const d = paths.map((path) => "M" + path.map((place) => place.map((pixels) => pixels.toFixed(1))).join("L")).join("");
    drawn.append(element("path", { class: "reach", d }), element("path", { class: figure.filled ? "area" : "track", d }));
  }
  return { drawn, corner: all.reduce((best, place) => (place[0] - place[1] > best[0] - best[1] ? place : best)) };
}

/**
 * @param {Element} svg
 * @param {Scene} scene
 * @param {View} view
 * @param {Size} size
 */
export function drawOverlay(svg, scene, view, size) {
  const NAME_WIDTH_PX = 56, NAME_HEIGHT_PX = 14;
  /** @type {Place[]} */
  const named = [];
  const figures = [], names = [];
  // Areas go underneath, so that a point within one can still be chosen.
  for (const figure of [...scene.figures].sort((a, b) => Number(b.filled) - Number(a.filled))) {
    const { drawn, corner: [x, y] } = figureOf(figure, figure.paths.map((path) => onScreen(path, view, size)), figure.id === scene.chosen);
    figures.push(drawn);
    if (named.some((other) => Math.abs(other[0] - x) < NAME_WIDTH_PX && Math.abs(other[1] - y) < NAME_HEIGHT_PX)) continue;
    named.push([x, y]);
    names.push(element("text", { class: "name", x: x + MARK_RADIUS_PX + 3, y: y - 3 }, figure.name + (figure.doubtful ? " ?" : "")));
  }
  svg.replaceChildren(graticule(view, size), ...figures, ...names);
  if (scene.own) {
    const [[cx, cy]] = onScreen([scene.own], view, size);
    svg.append(element("g", { class: "own" }, element("circle", { cx, cy, r: MARK_RADIUS_PX + 3 }), element("circle", { cx, cy, r: 2 })));
  }
}
