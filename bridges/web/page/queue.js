// The delivery queue and the mailboxes.

import { act, get } from "./api.js";
import { button, choice, link, make, named, orElse, redraw, toast, when } from "./dom.js";
import { keyed } from "./focus.js";

/** @typedef {import("./api.js").Delivery} Delivery */

/** @type {Record<string, string>} */
const tones = { queued: "warn", failed: "bad", cancelled: "", delivered: "good" };
let state = "queued";
/** @type {Map<number, string>} The texts that the operator has opened, which stay open through a redraw. */
const openTexts = new Map();

/**
 * @param {Delivery} delivery
 * @param {() => unknown} changed
 * @returns {HTMLElement}
 */
export function deliveryItem(delivery, changed) {
  const path = "deliveries/" + delivery.id, inMailbox = delivery.to.startsWith("mailbox:") && delivery.state === "queued";
  const showText = () => {
    item.querySelector("pre")?.remove();
    textButton.ariaExpanded = String(openTexts.has(delivery.id));
    if (openTexts.has(delivery.id)) item.append(make("pre", openTexts.get(delivery.id)));
  };
  const toggleText = async () => {
    if (!openTexts.delete(delivery.id)) openTexts.set(delivery.id, /** @type {Delivery} */ (await get(path)).text ?? "");
    showText();
  };
  const textButton = button("Text", () => toggleText().catch((error) => toast(error.message)), "small");
  const summary = make("p", [delivery.from, delivery.subject].filter(Boolean).join(" · ") || (delivery.system ? "Delivery report" : "No subject"));
  summary.style.marginRight = "auto";
  const item = make("li.item",
    make("div", make("b", delivery.to), make("span.pill." + tones[delivery.state], inMailbox ? "waiting" : delivery.state), when(delivery.created)),
    make("div", summary, textButton,
      delivery.state !== "delivered" && !inMailbox && button("Retry", () => act(path + "/retry").then(changed), "small"),
      delivery.state === "queued" && button("Cancel", () => act(path + "/cancel").then(changed), "small.danger")),
    delivery.last_error && make("p.trouble", `Attempt ${delivery.attempts}: ${delivery.last_error}`));
  showText();
  return keyed(delivery.id, item);
}

export async function showQueue() {
  /** @type {[Delivery[], import("./api.js").Mailbox[], import("./api.js").Ship[]]} */
  const [all, mailboxes, ships] = await Promise.all([get("queue?limit=300&state=" + state), get("mailboxes"), get("ships")]);
  const deliveries = all.filter((delivery) => state !== "queued" || !delivery.to.startsWith("mailbox:"));
  redraw("states", state, () => Object.keys(tones).map((name) => choice(name[0].toUpperCase() + name.slice(1), name === state, () => ((state = name), showQueue()))));
  redraw("deliveries", [deliveries, state], () => orElse(deliveries.map((delivery) => deliveryItem(delivery, showQueue)), `Nothing is ${state}.`));
  const writable = ships.filter((ship) => !ship.closed).map((ship) => ship.callsign);
  redraw("mailboxes", [mailboxes, writable], () => orElse(mailboxes.flatMap((mailbox) => [
    mailboxHeading(mailbox, writable.includes(mailbox.name)),
    ...mailbox.waiting.map((delivery) => deliveryItem(delivery, showQueue)),
  ]), "There are no mailboxes."));
}

/**
 * @param {import("./api.js").Mailbox} mailbox
 * @param {boolean} isWritable
 * @returns {HTMLElement}
 */
function mailboxHeading({ name, ship, count }, isWritable) {
  return keyed("mailbox " + name, make("li.item.mailbox", make("div",
    make("b", name + (ship ? " · " + ship : "")), make("span.meta", count ? count + " waiting" : "empty"),
    isWritable && named("Write to " + name, link("Write", "#messages/write/" + encodeURIComponent(name), "button.small")))));
}
