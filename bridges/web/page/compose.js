// The form with which the operator writes to a ship, or replies to one.

import { post } from "./api.js";
import { byId, field, link, make, redraw, setText, toast } from "./dom.js";

/** @typedef {{ ship: string, message?: number }} Addressee With no message, the operator may choose another ship. */

const PARTS = ["ship", "subject", "priority", "text"];

/** @type {Addressee | undefined} */
let addressee;
let sending = false;

/**
 * Each addressee has a draft of its own, which outlasts a reload of the page.
 * @param {Addressee} to
 * @returns {string}
 */
const draftName = (to) => `draft/${to.message ?? ""}/${to.ship}`;

/**
 * @param {Addressee} to
 * @returns {boolean}
 */
const isShowing = (to) => addressee !== undefined && draftName(addressee) === draftName(to);

/** @returns {Record<string, string>} */
const typed = () => Object.fromEntries(PARTS.map((part) => [part, field("compose-" + part).value]));

/** @param {Addressee} to */
function loadDraft(to) {
  /** @type {Record<string, string>} */
  const draft = { ship: to.ship, ...JSON.parse(sessionStorage.getItem(draftName(to)) ?? "{}") };
  for (const part of PARTS) field("compose-" + part).value = draft[part] ?? "";
}

/**
 * @param {string} error
 * @param {...(Node | string)} receipt
 */
function showOutcome(error, ...receipt) {
  setText("compose-error", error);
  byId("compose-receipt").replaceChildren(...receipt);
  if (error || receipt.length) byId(error ? "compose-error" : "compose-receipt").scrollIntoView({ block: "nearest" });
}

/**
 * @param {Addressee | undefined} to None hides the form.
 */
export function showCompose(to) {
  const isSame = to && isShowing(to);
  addressee = to;
  byId("compose").hidden = !to;
  if (!to || isSame) return;
  setText("compose-title", to.message ? "Reply to " + to.ship : "Write to a ship");
  byId("compose-heading").hidden = Boolean(to.message);
  field("compose-ship").required = !to.message;
  loadDraft(to);
  showOutcome("");
}

/** @param {import("./api.js").Ship[]} ships */
export function offerShips(ships) {
  const open = ships.filter((ship) => !ship.closed);
  byId("write").hidden = open.length === 0;
  redraw("ships", open, () => open.map((ship) => Object.assign(make("option", ship.name), { value: ship.callsign })));
}

/** @param {Addressee} to */
async function send(to) {
  const { ship, subject, priority, text } = typed();
  const path = to.message ? `messages/${to.message}/reply` : `ships/${encodeURIComponent(ship.trim())}/write`;
  /** @type {import("./api.js").ShipTextReceipt} */
  const receipt = await (await post(path, { subject, priority, text })).json();
  // What has been typed since the press is not what was sent, so it stays.
  const draft = JSON.parse(sessionStorage.getItem(draftName(to)) ?? "{}");
  if (draft.text === text) sessionStorage.setItem(draftName(to), JSON.stringify({ ship }));
  if (!isShowing(to)) return;
  loadDraft(to);
  const changes = receipt.changes.length ? ` On a teleprinter: ${receipt.changes.join(", ")}.` : "";
  showOutcome("", link("Message " + receipt.message, "#messages/" + receipt.message), ` is stored for ${receipt.ship}.` + changes);
}

function saveDraft() {
  if (addressee) sessionStorage.setItem(draftName(addressee), JSON.stringify(typed()));
}

byId("compose").addEventListener("input", saveDraft);
byId("compose").addEventListener("submit", (event) => {
  event.preventDefault();
  const to = addressee;
  if (sending || !to) return;
  sending = true;
  saveDraft();
  showOutcome("");
  send(to).catch((error) => (isShowing(to) ? showOutcome(error.message) : toast(error.message))).finally(() => (sending = false));
});
// Enter in the ship or the subject would send a text that is not finished.
byId("compose-heading").addEventListener("keydown", (event) => {
  if (event.key === "Enter") event.preventDefault();
});
