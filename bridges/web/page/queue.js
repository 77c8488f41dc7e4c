// The delivery queue and the mailboxes.

import { act, get } from "./api.js";
import { button, choice, make, orElse, redraw, when } from "./dom.js";

/** @typedef {import("./api.js").Delivery} Delivery */

/** @type {Record<string, string>} */
const tones = { queued: "warn", failed: "bad", cancelled: "", delivered: "good" };
let state = "queued";

/**
 * @param {Delivery} delivery
 * @param {() => unknown} changed
 * @returns {HTMLElement}
 */
export function deliveryItem(delivery, changed) {
  const path = "deliveries/" + delivery.id, inMailbox = delivery.to.startsWith("mailbox:") && delivery.state === "queued";
  const toggleText = async () => {
    const shown = item.querySelector("pre");
    if (shown) shown.remove();
    else item.append(make("pre", /** @type {Delivery} */ (await get(path)).text));
  };
  const summary = make("p", [delivery.from, delivery.subject].filter(Boolean).join(" · ") || (delivery.system ? "Delivery report" : "No subject"));
  summary.style.marginRight = "auto";
  const item = make("li.item",
    make("div", make("b", delivery.to), make("span.pill." + tones[delivery.state], inMailbox ? "waiting" : delivery.state), when(delivery.created)),
    make("div", summary, button("Text", toggleText, "small"),
      delivery.state !== "delivered" && !inMailbox && button("Retry", () => act(path + "/retry").then(changed), "small"),
      delivery.state === "queued" && button("Cancel", () => act(path + "/cancel").then(changed), "small.danger")),
    delivery.last_error && make("p.trouble", `Attempt ${delivery.attempts}: ${delivery.last_error}`));
  return item;
}

export async function showQueue() {
  /** @type {[Delivery[], import("./api.js").Mailbox[]]} */
  const [all, mailboxes] = await Promise.all([get("queue?limit=300&state=" + state), get("mailboxes")]);
  const deliveries = all.filter((delivery) => state !== "queued" || !delivery.to.startsWith("mailbox:"));
  redraw("states", state, () => Object.keys(tones).map((name) => choice(name[0].toUpperCase() + name.slice(1), name === state, () => ((state = name), showQueue()))));
  redraw("deliveries", [deliveries, state], () => orElse(deliveries.map((delivery) => deliveryItem(delivery, showQueue)), `Nothing is ${state}.`));
  redraw("mailboxes", mailboxes, () => orElse(mailboxes.flatMap((mailbox) => [
    make("div.item", make("div", make("b", mailbox.name + (mailbox.ship ? " · " + mailbox.ship : "")), make("span.meta", mailbox.count ? mailbox.count + " waiting" : "empty"))),
    make("ol.list", ...mailbox.waiting.map((delivery) => deliveryItem(delivery, showQueue))),
  ]), "There are no mailboxes."));
}
