// The chart of the warnings in force, and the list beside it.

import { get } from "./api.js";
import { byId, orElse, redraw, setText } from "./dom.js";
import { angleText, project, viewOf } from "./mercator.js";
import { drawOverlay } from "./overlay.js";
import { openViewport } from "./viewport.js";
import { figuresOf, warningItem } from "./warnings.js";

// Warnings expire and the boat moves with no event from the station.
const REFRESH_MS = 15000;
// Until the operator moves it, the chart shows this many of the nearest.
const NEAREST_SHOWN = 8;

/** @type {import("./warnings.js").Warning[]} */
let warnings = [];
/** @type {import("./overlay.js").Scene} */
const scene = { figures: [], chosen: 0 };
/** @type {import("./viewport.js").Viewport | undefined} */
let viewport;
/** @type {Promise<void> | undefined} */
let opening;
let following = true, asked = 0, refreshTimer = 0;

const frame = byId("chart-frame");
const size = () => ({ width: frame.clientWidth, height: frame.clientHeight });

export async function showChart() {
  clearTimeout(refreshTimer);
  refreshTimer = setTimeout(() => byId("view-chart").hidden || showChart().catch(() => {}), REFRESH_MS);
  const turn = ++asked;
  /** @type {[import("./warnings.js").InForce, void]} */
  const [{ features, position }] = await Promise.all([get("warnings"), (opening ??= open())]);
  if (turn !== asked) return;
  const ended = warnings.filter((old) => !features.some(({ properties }) => properties.title === old.properties.title));
  if (ended.length) setText("chart-news", "No longer in force: " + ended.map(({ properties }) => properties.title).join(", "));
  warnings = features;
  scene.figures = warnings.flatMap(figuresOf);
  scene.own = position && project([position.longitude, position.latitude]);
  setText("own-position", position
    ? `${angleText(position.latitude, "NS", 1)} ${angleText(position.longitude, "EW", 1)}, from ${position.source}`
    : "The station's position is not known, so no distances are shown.");
  byId("chart-here").hidden = !position;
  showList();
  if (following) showNearest();
  draw();
}

async function open() {
  viewport = await openViewport(frame, draw);
  viewport.hasCoast.then((has) => setText("chart-credit", has ? "Coast: Natural Earth." : "This build has no coastline data."));
  new ResizeObserver(() => {
    viewport?.resize();
    if (following) showNearest();
  }).observe(frame);
}

function draw() {
  if (viewport) drawOverlay(byId("chart-overlay"), scene, viewport.view(), size());
}

function showList() {
  setText("warning-count", `In force: ${warnings.length}`);
  redraw("warning-list", [warnings, scene.chosen], () =>
    orElse(warnings.map((warning) => warningItem(warning, warning.id === scene.chosen, () => chooseInList(warning))), "No warning is in force."));
}

/** @param {import("./warnings.js").Warning[]} some */
const placesOf = (some) => some.flatMap(figuresOf).flatMap((figure) => figure.paths.flat());

/** @param {import("./mercator.js").Place[]} places */
function showPlaces(places) {
  if (places.length && frame.clientWidth) viewport?.show(viewOf(places, size()));
}

function showNearest() {
  const drawn = warnings.filter((warning) => warning.geometry);
  showPlaces(scene.own ? [scene.own, ...placesOf(drawn.slice(0, NEAREST_SHOWN))] : placesOf(drawn));
}

/** @param {number} id */
function choose(id) {
  following = false;
  scene.chosen = id;
  showList();
  draw();
}

/** @param {import("./warnings.js").Warning} warning */
function chooseInList(warning) {
  choose(warning.id);
  showPlaces(placesOf([warning]));
  frame.scrollIntoView({ block: "nearest" });
}

/** @param {number} factor */
function zoom(factor) {
  following = false;
  const view = viewport?.view();
  if (view) viewport?.show({ ...view, scale: view.scale * factor });
}

// Any move redraws the overlay, so a press is matched to its release here and not by a click.
/** @type {{ id: number, x: number, y: number } | undefined} */
let pressed;
frame.addEventListener("pointerdown", (event) => {
  const figure = /** @type {Element} */ (event.target).closest("[data-id]");
  pressed = figure ? { id: Number(figure.getAttribute("data-id")), x: event.clientX, y: event.clientY } : undefined;
  following = false;
});
frame.addEventListener("pointerup", (event) => {
  const STILL_PX = 8;
  if (!pressed || Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > STILL_PX) return;
  choose(pressed.id);
  byId("warning-list").querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
});
frame.addEventListener("wheel", () => (following = false), { passive: true });
frame.addEventListener("keydown", (event) => (following &&= event.key === "Tab"));
byId("chart-in").addEventListener("click", () => zoom(2));
byId("chart-out").addEventListener("click", () => zoom(1 / 2));
byId("chart-all").addEventListener("click", () => {
  following = false;
  showPlaces([...(scene.own ? [scene.own] : []), ...placesOf(warnings)]);
});
byId("chart-here").addEventListener("click", () => {
  following = true;
  showNearest();
});
