// Stored messages: the search, the list and the reader.

import { get } from "./api.js";
import { offerShips, showCompose } from "./compose.js";
import { button, byId, field, kilohertz, make, orElse, redraw, when } from "./dom.js";
import { keepingFocus, keyed } from "./focus.js";
import { deliveryItem } from "./queue.js";

/** @typedef {import("./api.js").Message} Message */

const PAGE = 50, PREVIEW_LENGTH = 100;
// In an address, this stands in place of a message's ID for the form that writes to a ship.
const WRITE = "write";
/** @type {Message[]} Those beyond the first page. */
let older = [];
let opened = "", searches = 0;

/**
 * @param {Message} message
 * @returns {string}
 */
function titleOf({ navtex, subject, kind, from, to }) {
  if (navtex) return `${navtex.id} · ${navtex.subject_name}`;
  return subject || (kind === "fec" ? "Broadcast" : kind === "arq" ? "Link" : "Text") + (from ? " from " + from : "") + (to ? " to " + to : "");
}

/**
 * The last line of a mail whose files are stored with it is written for a teleprinter, which cannot get them.
 * @param {Message} message
 * @returns {string}
 */
function namingAttachments({ text, envelope }) {
  return envelope?.attachments ? text.replace(/\(Attachments not sent: (?=.*$)/, "(Attached, except for a teleprinter: ") : text;
}

/**
 * @param {Pick<Message, "text" | "original" | "errors" | "doubtful">} message
 * @returns {HTMLElement} Its text, with what is doubtful or lost shown as such.
 */
export function textOf(message) {
  const doubtful = new Set(message.original ? [] : message.doubtful);
  const pre = make("pre");
  [...message.text].forEach((character, i) => {
    const lost = message.errors > 0 && character === "*";
    pre.append(lost || doubtful.has(i) ? make(lost ? "span.mutilated" : "span.doubtful", character) : character);
  });
  pre.normalize();
  return pre;
}

/**
 * @param {Message} message
 * @returns {HTMLElement}
 */
function messageItem(message) {
  const text = namingAttachments(message).replace(message.navtex ? /^ZCZC.*\n/ : "", "");
  const start = text.length > PREVIEW_LENGTH ? text.slice(0, PREVIEW_LENGTH) + "…" : text;
  const item = make("a.item", make("div", make("b", titleOf(message)), make("span.pill", message.kind), when(message.received)),
    make("p", (message.from && message.subject ? message.from + " · " : "") + start));
  item.setAttribute("href", "#messages/" + message.id);
  item.ariaCurrent = String(message.id) === opened ? "true" : null;
  return keyed(message.id, make("li", item));
}

export async function showLatest() {
  /** @type {Message[]} */
  const messages = await get("messages?limit=15");
  opened = "";
  redraw("latest", messages, () => orElse(messages.map(messageItem), "Nothing has been received yet."));
}

/** @returns {string} */
const search = () => `messages?limit=${PAGE}&` + new URLSearchParams({ q: field("query").value, kind: field("kind").value });

/**
 * @param {string} [id] Of the one to read, or WRITE.
 * @param {string} [ship] To write to.
 */
export async function showMessages(id = "", ship = "") {
  choose(id);
  if (id === WRITE) showReader(undefined, id, decodeURIComponent(ship));
  const asked = ++searches;
  /** @type {[Message[], Message | undefined, import("./api.js").Ship[]]} */
  const [newest, message, ships] = await Promise.all([get(search()), id && id !== WRITE ? find(id) : undefined, get("ships")]);
  if (asked !== searches) return;
  offerShips(ships);
  showList([...newest, ...older.filter((earlier) => earlier.id < (newest.at(-1)?.id ?? 0))]);
  if (id !== WRITE) showReader(message, id, "");
}

const showAgain = () => showMessages(...location.hash.split("/").slice(1));

/**
 * @param {string} id
 * @returns {Promise<Message | undefined>}
 */
const find = (id) => get("messages/" + encodeURIComponent(id)).catch((error) => (error.cause === 404 ? undefined : Promise.reject(error)));

/**
 * A phone shows either the list or the reader, so the focus follows from one to the other.
 * @param {string} id
 */
function choose(id) {
  const closed = id === "" && byId("reader").contains(document.activeElement) ? opened : "";
  const startsWriting = id === WRITE && opened !== WRITE;
  opened = id;
  keepingFocus(() => {
    byId("view-messages").classList.toggle("reading", id !== "");
    if (closed) /** @type {HTMLElement | null} */ (byId("view-messages").querySelector(`a[href="#messages/${CSS.escape(closed)}"]`))?.focus();
  });
  if (startsWriting) queueMicrotask(() => field(field("compose-ship").value ? "compose-text" : "compose-ship").focus());
}

/** @param {Message[]} all */
function showList(all) {
  const more = async () => {
    older = [...all, ...(await get(search() + "&before=" + all.at(-1)?.id))];
    await showAgain();
  };
  // The key makes a new button for each last message, and its going leaves the focus on that message.
  const last = all.length >= PAGE ? [keyed("before " + all.at(-1)?.id, make("li", button("Older", more, "more")))] : [];
  redraw("message-list", [all, opened], () => orElse([...all.map(messageItem), ...last], "No message matches."));
}

/**
 * @param {Message | undefined} message
 * @param {string} id
 * @param {string} ship
 */
function showReader(message, id, ship) {
  const absence = id === WRITE ? [] : [make("p.empty", id ? "There is no such message." : "Choose a message to read it.")];
  redraw("message", [message, id], () => (message ? reader(message) : absence));
  const replyTo = message?.ship ? { ship: message.ship, message: message.id } : undefined;
  keepingFocus(() => showCompose(id === WRITE ? { ship } : replyTo));
}

/**
 * @param {Message} message
 * @returns {HTMLElement[]}
 */
function reader(message) {
  const facts = [message.from && "From " + message.from, message.to && "to " + message.to, "by " + message.source, "No. " + message.id];
  if (message.centre) facts.push(`${message.snr} dB`, message.frequency ? kilohertz(message.frequency) + " kHz" : `${message.centre} Hz`, `${(100 * message.error_rate).toFixed(1)} % errors`);
  return [
    make("div.head", make("h3", titleOf(message)),
      make("div.heading", make("span.pill", message.kind), ...(message.marks ?? []).map((mark) => make("span.pill.warn", mark)),
        ...(message.tags ?? []).map((tag) => make("span.pill", tag)), when(message.received), make("span.meta", facts.filter(Boolean).join(" · ")))),
    textOf({ ...message, text: namingAttachments(message) }),
    make("ol.list", ...(message.deliveries ?? []).map((delivery) => deliveryItem(delivery, showAgain))),
  ];
}

byId("message-search").addEventListener("submit", (event) => event.preventDefault());
byId("message-search").addEventListener("input", () => ((older = []), showAgain()));
