// Stored messages: the search, the list and the reader.

import { get } from "./api.js";
import { button, byId, field, kilohertz, make, orElse, redraw, when } from "./dom.js";
import { deliveryItem } from "./queue.js";

/** @typedef {import("./api.js").Message} Message */

const PAGE = 50;
/** @type {Message[]} Those beyond the first page. */
let older = [];
let opened = "", searches = 0;

/**
 * @param {Message} message
 * @returns {string}
 */
function titleOf({ navtex, subject, kind, from }) {
  if (navtex) return `${navtex.id} · ${navtex.subject_name}`;
  return subject || (kind === "fec" ? "Broadcast" : kind === "arq" ? "Link" : "Text") + (from ? " from " + from : "");
}

/**
 * @param {Message} message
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
  const start = message.text.slice(0, 160).replace(message.navtex ? /^ZCZC.*\n/ : "", "");
  const item = make("a.item", make("div", make("b", titleOf(message)), make("span.pill", message.kind), when(message.received)),
    make("p", (message.from && message.subject ? message.from + " · " : "") + start));
  item.setAttribute("href", "#messages/" + message.id);
  item.ariaCurrent = String(message.id) === opened ? "true" : null;
  return make("li", item);
}

export async function showLatest() {
  /** @type {Message[]} */
  const messages = await get("messages?limit=15");
  opened = "";
  redraw("latest", messages, () => orElse(messages.map(messageItem), "Nothing has been received yet."));
}

/** @returns {string} */
const search = () => `messages?limit=${PAGE}&` + new URLSearchParams({ q: field("query").value, kind: field("kind").value });

/** @param {string} id Of the one to read, or "". */
export async function showMessages(id) {
  opened = id;
  byId("view-messages").classList.toggle("reading", id !== "");
  const asked = ++searches;
  /** @type {[Message[], Message | undefined]} */
  const [newest, message] = await Promise.all([get(search()), id ? get("messages/" + encodeURIComponent(id)).catch(() => undefined) : undefined]);
  if (asked !== searches) return;
  const all = [...newest, ...older.filter((earlier) => earlier.id < (newest.at(-1)?.id ?? 0))];
  const more = async () => {
    older = [...all, ...(await get(search() + "&before=" + all.at(-1)?.id))];
    await showMessages(opened);
  };
  redraw("messages", [all, id], () => orElse([...all.map(messageItem), ...(all.length >= PAGE ? [button("Older", more, "more")] : [])], "No message matches."));
  redraw("reader", [message, id], () => (message ? reader(message) : [make("p.empty", id ? "There is no such message." : "Choose a message to read it.")]));
}

/**
 * @param {Message} message
 * @returns {HTMLElement[]}
 */
function reader(message) {
  const back = make("a.back", "‹ Messages");
  back.setAttribute("href", "#messages");
  const facts = [message.from && "From " + message.from, message.to && "to " + message.to, "by " + message.source, "No. " + message.id];
  if (message.centre) facts.push(`${message.snr} dB`, message.frequency ? kilohertz(message.frequency) + " kHz" : `${message.centre} Hz`, `${(100 * message.error_rate).toFixed(1)} % errors`);
  return [
    make("div.head", back, make("h3", titleOf(message)),
      make("div.heading", make("span.pill", message.kind), ...(message.marks ?? []).map((mark) => make("span.pill.warn", mark)),
        ...(message.tags ?? []).map((tag) => make("span.pill", tag)), when(message.received), make("span.meta", facts.filter(Boolean).join(" · ")))),
    textOf(message),
    make("ol.list", ...(message.deliveries ?? []).map((delivery) => deliveryItem(delivery, () => showMessages(opened)))),
  ];
}

byId("message-search").addEventListener("submit", (event) => event.preventDefault());
byId("message-search").addEventListener("input", () => ((older = []), showMessages(opened)));
