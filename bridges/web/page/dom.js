// Every text reaches the page as a text node, so nothing in a message can act as markup.

import { keepingFocus, keyed } from "./focus.js";

/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * @param {string} id
 * @returns {HTMLInputElement}
 */
export const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {string} name A tag, and classes after dots: "span.pill.good".
 * @param {...(Node | string | false | undefined)} children
 * @returns {HTMLElement}
 */
export function make(name, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes.filter(Boolean));
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @param {string} label
 * @param {() => unknown} press
 * @param {string} [classes]
 * @returns {HTMLElement}
 */
export function button(label, press, classes = "") {
  const element = make("button." + classes, label);
  element.addEventListener("click", press);
  return element;
}

/**
 * @param {string} label
 * @param {string} address
 * @param {string} [classes]
 * @returns {HTMLElement}
 */
export const link = (label, address, classes = "") => Object.assign(make("a." + classes, label), { href: address });

/**
 * Tells a screen reader which of many like controls this is.
 * @param {string} name
 * @param {HTMLElement} control
 * @returns {HTMLElement}
 */
export const named = (name, control) => Object.assign(control, { ariaLabel: name });

/**
 * Leaves a text that is the same alone, or a screen reader would say it again.
 * @param {string} id
 * @param {string} text
 */
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

/**
 * @param {string} label
 * @param {boolean} chosen
 * @param {() => unknown} press
 * @returns {HTMLElement}
 */
export function choice(label, chosen, press) {
  const element = button(label, press);
  element.ariaPressed = String(chosen);
  return keyed(label, element);
}

/**
 * Rebuilds an element only if what it shows has changed, so that a button is not replaced under a finger.
 * @param {string} id
 * @param {unknown} shown
 * @param {() => HTMLElement[]} build
 */
export function redraw(id, shown, build) {
  const element = byId(id), key = JSON.stringify(shown);
  if (drawn.get(id) === key) return;
  drawn.set(id, key);
  keepingFocus(() => replaceChanged(element, build()));
}

/**
 * A keyed row that looks the same stays in the page, with its focus and any selection.
 * @param {HTMLElement} list
 * @param {HTMLElement[]} rows
 */
function replaceChanged(list, rows) {
  const present = new Map([...list.querySelectorAll(":scope > [data-key]")].map((row) => [row.outerHTML, row]));
  const wanted = new Set(present.size ? rows.map((row) => present.get(row.outerHTML) ?? row) : rows);
  for (const row of [...list.children]) if (!wanted.has(row)) row.remove();
  let next = list.firstElementChild;
  for (const row of wanted) {
    if (row === next) next = row.nextElementSibling;
    else list.insertBefore(row, next);
  }
}

/** @type {Map<string, string>} */
const drawn = new Map();

/**
 * @param {HTMLElement[]} items
 * @param {string} text
 * @param {string} [tag] That of the items.
 * @returns {HTMLElement[]}
 */
export const orElse = (items, text, tag = "li") => (items.length ? items : [make(tag + ".empty", text)]);

/**
 * @param {string} iso
 * @param {boolean} [seconds]
 * @returns {HTMLElement} The time in UTC, with its date unless that is today.
 */
export function when(iso, seconds = false) {
  const full = new Date(iso).toISOString();
  const today = full.slice(0, 10) === new Date().toISOString().slice(0, 10);
  const element = make("time", full.slice(today ? 11 : 0, seconds ? 19 : 16).replace("T", " "));
  element.title = full.slice(0, 19).replace("T", " ") + " UTC";
  return element;
}

/**
 * @param {number} hz
 * @returns {string} With no unit.
 */
export const kilohertz = (hz) => String(hz / 1000);

let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  byId("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").textContent = ""), 6000);
}
