// The alarms that have not been cleared.

import { act } from "./api.js";
import { button, byId, link, make, named, redraw, setText, toast, when } from "./dom.js";
import { keyed } from "./focus.js";

// An alarm that came up less than this before the press cannot have been read.
const READING_MS = 1000;
const KEPT = "an alarm was raised just now, and has not been cleared";

/** The last serial that the operator has had time to see, and that of the newest alarm. */
let seen = 0, newest = 0;

/** @param {import("./api.js").Status} status */
export function showAlarms({ alarms, alarm_count: count, last_alarm: last }) {
  if (byId("alarms").hidden || last < newest) seen = last;
  else if (last > newest) setTimeout(() => (seen = Math.max(seen, Math.min(last, newest))), READING_MS);
  newest = last;
  byId("alarms").hidden = count === 0;
  byId("alarm-summary").hidden = count < 2;
  setText("alarm-count", `${count} alarms` + (count > alarms.length ? `; the newest ${alarms.length} are listed` : ""));
  const newestFirst = alarms.toReversed().sort((a, b) => b.serial - a.serial);
  setText("alarm-news", count ? "Alarm: " + newestFirst[0]?.title : "");
  redraw("alarm-list", alarms, () => newestFirst.map(alarmRow));
}

/**
 * @param {import("./api.js").Alarm} alarm
 * @returns {HTMLElement}
 */
function alarmRow({ message, title, raised, serial }) {
  // A new row comes in at the top, perhaps under a finger that was meant for another.
  const clear = () => (serial > seen ? toast(KEPT) : act(`alarms/${message}/clear`));
  return keyed(message, make("li.banner", make("span", title, " ", when(raised)),
    named("Read " + title, link("Read", "#messages/" + message, "button.small")),
    named("Clear " + title, button("Clear", clear, "small"))));
}

byId("clear-all").addEventListener("click", async () => {
  const through = seen;
  if ((await act("alarms/clear", { through })) && newest > through) toast(KEPT);
});
