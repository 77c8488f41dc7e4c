// The sound of an alarm or a ring, and the note that says when the browser does not allow it.

import { byId } from "./dom.js";
import { keepingFocus } from "./focus.js";

const REPEAT_MS = 4000;
const speaker = new AudioContext();
let repeating = 0;

function beep() {
  // Tones that were started on a suspended speaker would all sound together later.
  if (speaker.state !== "running") return;
  const tone = new OscillatorNode(speaker, { frequency: 1300 });
  tone.connect(new GainNode(speaker, { gain: 0.15 })).connect(speaker.destination);
  tone.frequency.setValueAtTime(2200, speaker.currentTime + 0.25);
  tone.start();
  tone.stop(speaker.currentTime + 0.5);
}

/** @param {boolean} wanted */
export function setSounding(wanted) {
  if (wanted === Boolean(repeating)) return;
  clearInterval(repeating);
  repeating = wanted ? setInterval(beep, REPEAT_MS) : 0;
  if (wanted) beep();
}

function showWhetherAllowed() {
  keepingFocus(() => (byId("silent").hidden = speaker.state === "running"));
}

speaker.addEventListener("statechange", () => {
  showWhetherAllowed();
  if (repeating) beep();
});
// A browser allows sound only after one of these. A screen reader sends only the click.
for (const gesture of ["keydown", "pointerup", "click"]) addEventListener(gesture, () => speaker.resume(), { capture: true });
showWhetherAllowed();
