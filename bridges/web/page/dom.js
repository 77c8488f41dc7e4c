// Every text reaches the page as a text node, so nothing in a message can act as markup.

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
 * @param {boolean} chosen
 * @param {() => unknown} press
 * @returns {HTMLElement}
 */
export function choice(label, chosen, press) {
  const element = button(label, press);
  element.ariaPressed = String(chosen);
  return element;
}

/**
 * Rebuilds an element only if what it shows has changed, so that a button is not replaced under a finger.
 * @param {string} id
 * @param {unknown} shown
 * @param {() => Node[]} build
 */
export function redraw(id, shown, build) {
  const element = byId(id), key = JSON.stringify(shown);
  if (drawn.get(id) === key) return;
  drawn.set(id, key);
  element.replaceChildren(...build());
}

/** @type {Map<string, string>} */
const drawn = new Map();

/**
 * @param {Node[]} items
 * @param {string} text
 * @returns {Node[]}
 */
export const orElse = (items, text) => (items.length ? items : [make("p.empty", text)]);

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
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 6000);
}
