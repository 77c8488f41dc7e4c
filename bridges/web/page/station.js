// The station's log and health.

import { get } from "./api.js";
import { byId, make, orElse, redraw, setText, when } from "./dom.js";

export async function showLog() {
  /** @type {import("./api.js").LogEntry[]} */
  const entries = await get("log?limit=300");
  redraw("entries", entries, () => orElse(entries.toReversed().map((entry) => make("li", when(entry.time, true),
    make("div", make("span." + entry.level, entry.text), " ", make("span.meta", (entry.fields ?? []).map(({ name, value }) => `${name}=${value}`).join(" "))))), "The log is empty."));
}

/**
 * @param {import("./api.js").Health[]} parts
 * @param {boolean} answering If not, their states are no longer known.
 */
export function showHealth(parts, answering) {
  /** @type {(ok: boolean) => [string, string]} */
  const verdict = (ok) => (!answering ? ["Unknown", ""] : ok ? ["OK", "good"] : ["Failing", "bad"]);
  const [overall, overallTone] = verdict(parts.every((part) => part.ok));
  byId("health-dot").className = "dot " + overallTone;
  setText("health-word", overall);
  redraw("parts", [parts, answering], () => parts.map((part) => {
    const [word, tone] = verdict(part.ok);
    return make("div.card", make("div.heading", make("h2", part.kind), make("span.pill." + tone, word)),
      make("b", part.name), answering && make("p.meta", part.detail));
  }));
}
