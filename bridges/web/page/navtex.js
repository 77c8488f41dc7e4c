// NAVTEX, by station and subject.

import { get } from "./api.js";
import { byId, choice, kilohertz, make, orElse, redraw, when } from "./dom.js";
import { textOf } from "./messages.js";

const chosen = { station: "", subject: "" };

export async function showNavtex() {
  /** @type {import("./api.js").Message[][]} */
  const [all, shown] = await Promise.all([get("messages?kind=navtex&limit=500"), get("messages?kind=navtex&limit=100&" + new URLSearchParams(chosen))]);
  for (const part of /** @type {const} */ (["station", "subject"])) {
    /** @type {Map<string, string>} */
    const labels = new Map([["", "All"]]);
    for (const { navtex } of all) if (navtex) labels.set(navtex[part], part === "station" ? navtex.station : `${navtex.subject} · ${navtex.subject_name}`);
    const letters = [...labels.keys()].sort();
    redraw(part + "s", [letters, chosen[part]], () =>
      letters.map((letter) => choice(labels.get(letter) ?? "", letter === chosen[part], () => ((chosen[part] = letter), showNavtex()))));
  }
  redraw("notices", shown, () => orElse(shown.map(notice), "No NAVTEX message has been received.", "p"));
  await showHeard();
}

async function showHeard() {
  /** @type {import("./api.js").StationDay[]} */
  const days = await get("heard?days=14");
  byId("heard-card").hidden = days.length === 0;
  // A phone shows each row as a card, with these beside its cells.
  const labels = [...byId("heard-card").querySelectorAll("th")].map((heading) => heading.textContent ?? "");
  redraw("heard", days, () => days.map((day) => make("tr", ...[
    day.day, day.radio, day.frequency ? kilohertz(day.frequency) : "?", day.station, String(day.messages), String(day.good),
    `${(100 * day.error_rate).toFixed(1)} %`, `${Math.round(day.snr)} dB`, `${Math.round(day.best_snr)} dB`,
    day.next_slot?.slice(11, 16) ?? "", day.ids.join(" "),
  ].map((text, column) => make("td", make("span.label", labels[column]), text)))));
}

/**
 * @param {import("./api.js").Message} message
 * @returns {HTMLElement}
 */
function notice(message) {
  const subject = message.navtex?.subject ?? "";
  const tone = subject === "D" ? "bad" : "ABL".includes(subject) ? "warn" : "";
  return make("article.card." + (subject === "D" ? "rescue" : ""),
    make("div.bar", make("b", message.navtex?.id), make("span.pill." + tone, message.navtex?.subject_name),
      message.navtex?.station_name && make("span.pill", message.navtex.station_name),
      message.frequency !== undefined && make("span.pill", kilohertz(message.frequency)),
      message.marks?.includes("incomplete") && make("span.pill", "incomplete"),
      message.marks?.includes("gap") && make("span.pill.warn", "has a gap"), when(message.received)),
    textOf(message));
}
