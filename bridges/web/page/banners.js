// What must be seen from every view: alarms, a ship that asks for the operator, and a stopped or absent station.

import { act } from "./api.js";
import { button, make, redraw } from "./dom.js";
import { chooseRadio } from "./radio.js";

/** @type {AudioContext | undefined} */
let speaker;
let sounding = false;

// A browser lets a page make a sound only once it has been touched.
addEventListener("pointerdown", () => (speaker ??= new AudioContext()));

setInterval(() => {
  if (!sounding || !speaker) return;
  const tone = new OscillatorNode(speaker, { frequency: 1300 });
  tone.connect(new GainNode(speaker, { gain: 0.15 })).connect(speaker.destination);
  tone.frequency.setValueAtTime(2200, speaker.currentTime + 0.25);
  tone.start();
  tone.stop(speaker.currentTime + 0.5);
}, 4000);

/**
 * @param {import("./api.js").Status | undefined} status
 * @param {boolean} connected
 */
export function showBanners(status, connected) {
  const alarms = status?.alarms ?? [];
  const ringing = (status?.radios ?? []).filter((radio) => radio.link?.operator === "ringing").map(({ name, link }) => ({ name, peer: link?.peer }));
  sounding = alarms.length + ringing.length > 0;
  document.title = (alarms.length ? "ALARM · " : ringing.length ? "Operator wanted · " : "") + "Sitorgate";
  redraw("banners", [alarms, ringing, connected, status?.stopped], () => {
    const banners = alarms.map((alarm) => make("div.banner.alarm", make("span", alarm.title),
      button("Read", () => (location.hash = "messages/" + alarm.message), "small"),
      button("Clear", () => act(`alarms/${alarm.message}/clear`), "small")));
    for (const { name, peer } of ringing) {
      const path = "radios/" + encodeURIComponent(name);
      banners.push(make("div.banner.ringing", make("span", `${peer ?? "A ship"} asks for the operator on ${name}`),
        button("Answer", () => (chooseRadio(name), (location.hash = "radio"), act(path + "/answer")), "small"),
        button("Decline", () => act(path + "/hang-up"), "small")));
    }
    if (!connected) banners.push(make("div.banner", make("span", "The station does not answer. What you see may be out of date.")));
    else if (status?.stopped) banners.push(make("div.banner", make("span", "All transmitting is stopped. The station listens, but answers no call.")));
    return banners;
  });
}
