// Keeps the keyboard's place when the page changes under it.

const CONTROLS = "a[href], button, input, select, textarea, summary";

/**
 * @param {Element | null | undefined} element
 * @returns {element is HTMLElement}
 */
const isShown = (element) => element instanceof HTMLElement && element.getClientRects().length > 0;

/**
 * @param {Element} element
 * @returns {HTMLElement[]} Itself if it is a control, or else those in it.
 */
const controlsOf = (element) => (element.matches(CONTROLS) ? [element] : [...element.querySelectorAll(CONTROLS)]).filter(isShown);

/**
 * Names a row of a list, so that it is known again after a redraw. Its first control must be a harmless one,
 * since that takes the focus from a row that has gone.
 * @param {string | number} key
 * @param {HTMLElement} row
 * @returns {HTMLElement}
 */
export function keyed(key, row) {
  row.dataset.key = String(key);
  return row;
}

/**
 * Makes a change to the page. If that removes or hides what has the focus, the focus goes to the
 * same control of the same row, or else to the next row, or else to whatever held it.
 * @param {() => void} change
 */
export function keepingFocus(change) {
  const focused = document.activeElement;
  if (!focused || focused === document.body) return change();
  const holders = [];
  for (let holder = focused.parentElement; holder && holder !== document.body; holder = holder.parentElement) holders.push(holder);
  const keys = nearestKeys(focused), list = focused.closest("[data-key]")?.parentElement?.closest("[id]");
  change();
  if (isShown(document.activeElement) && document.activeElement !== document.body) return;
  const heir = (list && heirInList(list, keys, focused)) ?? holders.find(isShown) ?? document.querySelector("main");
  if (!heir) return;
  if (heir.tabIndex < 0) heir.tabIndex = -1;
  heir.focus({ preventScroll: true });
}

/**
 * @param {Element} control
 * @returns {string[]} The key of its row, then of those after it, and then of those before.
 */
function nearestKeys(control) {
  const row = control.closest("[data-key]");
  if (!row?.parentElement) return [];
  const rows = [...row.parentElement.children], place = rows.indexOf(row);
  return [...rows.slice(place), ...rows.slice(0, place).reverse()].flatMap((other) => other.getAttribute("data-key") ?? []);
}

/**
 * @param {Element} list
 * @param {string[]} keys
 * @param {Element} lost The control that had the focus.
 * @returns {HTMLElement | undefined}
 */
function heirInList(list, keys, lost) {
  const rows = new Map([...list.querySelectorAll("[data-key]")].map((row) => [row.getAttribute("data-key"), row]));
  for (const key of keys) {
    const row = rows.get(key), controls = row ? controlsOf(row) : [];
    const same = key === keys[0] ? controls.find((control) => control.textContent === lost.textContent) : undefined;
    if (controls.length) return same ?? controls[0];
  }
  return undefined;
}
