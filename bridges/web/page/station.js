// The station's log and health.

import { get } from "./api.js";
import { byId, make, orElse, redraw, when } from "./dom.js";

export async function showLog() {
  /** @type {import("./api.js").LogEntry[]} */
  const entries = await get("log?limit=300");
  redraw("entries", entries, () => orElse(entries.toReversed().map((entry) => make("li", when(entry.time, true),
    make("div", make("span." + entry.level, entry.text), " ", make("span.meta", (entry.fields ?? []).map(({ name, value }) => `${name}=${value}`).join(" "))))), "The log is empty."));
}

/** @param {import("./api.js").Health[]} parts */
export function showHealth(parts) {
  byId("health-dot").classList.toggle("bad", parts.some((part) => !part.ok));
  redraw("parts", parts, () => parts.map((part) => make("div.card",
    make("div.heading", make("h2", part.kind), make(part.ok ? "span.pill.good" : "span.pill.bad", part.ok ? "OK" : "Failing")),
    make("b", part.name), make("p.meta", part.detail))));
}
