// What must be seen from every view, however many alarms there are: an absent or stopped station, and a ship that asks for the operator.

import { act } from "./api.js";
import { button, byId, field, make, redraw } from "./dom.js";
import { keyed } from "./focus.js";
import { chooseRadio } from "./radio.js";
import { setSounding } from "./sound.js";

/** @typedef {import("./api.js").Status} Status */

/**
 * @param {Status | undefined} status The last that the station gave.
 * @param {boolean} answering
 */
export function showBanners(status, answering) {
  const ringing = answering && status ? status.radios.filter((radio) => radio.link?.operator === "ringing") : [];
  const callers = ringing.map(({ name, link }) => ({ name, peer: link?.peer }));
  const hasAlarms = Boolean(status?.alarm_count);
  setSounding(hasAlarms || callers.length > 0);
  const isLockedOut = byId("login").hasAttribute("open");
  document.title = [!answering && !isLockedOut && "No answer", callers.length && "Operator wanted", hasAlarms && "ALARM", "Sitorgate"].filter(Boolean).join(" · ");
  redraw("vital", [callers, answering, status?.stopped], () => {
    if (!answering) return [absentBanner(status)];
    const stopped = status?.stopped ? [make("div.banner", make("span", "All transmitting is stopped. The station listens, but answers no call."))] : [];
    return [...callers.map(ringBanner), ...stopped];
  });
}

/**
 * @param {Status | undefined} status
 * @returns {HTMLElement}
 */
function absentBanner(status) {
  const since = status ? ` What you see is from ${status.time.slice(11, 19)} UTC${status.stopped ? ", when transmitting was stopped" : ""}.` : "";
  return make("div.banner.absent", make("span", "The station does not answer." + since));
}

/**
 * @param {{ name: string, peer?: string }} caller
 * @returns {HTMLElement}
 */
function ringBanner({ name, peer }) {
  const path = "radios/" + encodeURIComponent(name);
  const answer = async () => {
    chooseRadio(name);
    location.hash = "radio";
    if (await act(path + "/answer")) field("typed").focus();
  };
  return keyed(name, make("div.banner.ringing", make("span", `${peer ?? "A ship"} asks for the operator on ${name}`),
    button("Answer", answer, "small"), button("Decline", () => act(path + "/hang-up"), "small")));
}
