// The chosen radio: its state, its link and the keyboard.

import { act } from "./api.js";
import { byId, choice, field, make, redraw, setText, toast } from "./dom.js";
import { clearWaterfall, drawMarkers, frequencyAt, isTunedForUs, showGauge } from "./waterfall.js";

let chosen = sessionStorage.getItem("radio") ?? "";
let onChosen = () => {};
/** @type {import("./api.js").Radio | undefined} */
let radio;

/** @returns {string} */
export const chosenRadio = () => chosen;

/** @param {() => void} listener */
export function onRadioChosen(listener) {
  onChosen = listener;
}

/** @param {string} name */
export function chooseRadio(name) {
  if (name === chosen) return;
  sessionStorage.setItem("radio", (chosen = name));
  clearWaterfall();
  onChosen();
}

/**
 * The stream is refused if it is asked for a radio that the config no longer has.
 * @param {import("./api.js").Radio[]} radios
 */
export function forgetRadioUnlessIn(radios) {
  if (!radios.some(({ name }) => name === chosen)) chosen = "";
}

/**
 * @param {string} action
 * @param {object} [body]
 * @returns {Promise<boolean>}
 */
async function order(action, body) {
  // A station that hangs would carry the order out whenever it woke.
  if (!radio) toast("the station does not answer, so nothing was sent");
  return Boolean(radio) && act(`radios/${encodeURIComponent(chosen)}/${action}`, body);
}

/**
 * @param {string} id
 * @param {string} text
 * @param {string} tone
 */
function showPill(id, text, tone) {
  Object.assign(byId(id), { textContent: text, className: "pill " + tone });
}

/** @param {import("./api.js").Status} status */
export function showRadios(status) {
  radio = status.radios.find(({ name }) => name === chosen) ?? status.radios[0];
  if (radio) chooseRadio(radio.name);
  const names = status.radios.map(({ name }) => name);
  redraw("radios", [names, chosen], () => names.map((name) => choice(name, name === chosen, () => chooseRadio(name))));
  const transmits = Boolean(radio?.transmits);
  for (const id of ["keyboard", "link-card", "legend-sent"]) byId(id).hidden = !transmits;
  allowSending(!status.stopped);
  if (!radio) {
    showPill("state", "No radio", "");
    byId("tuning").hidden = true;
    byId("advice").textContent = "Add a [[radio]] to the config file to receive or transmit.";
    return;
  }
  showReception(radio);
  showInput(radio, status.next_slot);
  showLink(radio.link);
  if (status.stopped) field("typed").placeholder = "Transmitting is stopped";
}

/** Takes back all that the view says of the radio's present state. */
export function showRadiosUnknown() {
  radio = undefined;
  showLink(undefined);
  showPill("state", "Unknown", "warn");
  showPill("link-state", "Unknown", "warn");
  allowSending(false);
  setText("advice", "");
  byId("input").hidden = byId("tuning").hidden = true;
  field("typed").placeholder = "No answer";
  clearWaterfall();
  for (const gauge of ["level", "quality"]) showGauge(gauge, 0, "", "–");
}

/**
 * The buttons are only marked as disabled, since a control that really is loses the focus. A press is told why it fails.
 * @param {boolean} allowed
 */
function allowSending(allowed) {
  for (const id of ["call", "send"]) byId(id).ariaDisabled = String(!allowed);
}

/** @param {import("./api.js").Radio} radio */
function showReception(radio) {
  const { up, keyed, link, decoding, snr, advice } = radio;
  if (!up) showPill("state", "No audio", "bad");
  else if (link && link.state !== "waiting") showPill("state", "On air", "bad");
  else if (keyed) showPill("state", "Sending", "bad");
  else showPill("state", decoding.length ? "Decoding" : "Listening", decoding.length ? "good" : "");
  if (snr === undefined) showGauge("quality", 0, "", "none");
  else showGauge("quality", (snr + 14) / 24, snr < -9 ? "bad" : snr < -5 ? "warn" : "", (snr > 0 ? "+" : "") + snr + " dB");
  const usual = link ? "Tuning is locked during a link." : decoding.length ? `Decoding at ${listCentres(radio)}.`
    : isTunedForUs(radio) ? "" : "Click a signal to tune to it.";
  Object.assign(byId("advice"), { textContent: advice ? advice + "." : usual, className: advice ? "warn" : "" });
  if (document.activeElement !== field("centre")) field("centre").value = String(Math.round(radio.centre));
  byId("search").ariaPressed = String(radio.searching);
  drawMarkers(radio);
}

/**
 * @param {import("./api.js").Radio} radio
 * @returns {string}
 */
function listCentres(radio) {
  if (isTunedForUs(radio)) return radio.decoding.map((hz) => (hz / 1000).toFixed(2)).join(", ") + " kHz";
  return radio.decoding.map(Math.round).join(", ") + " Hz";
}

/**
 * @param {import("./api.js").Radio} radio
 * @param {import("./api.js").Slot} slot
 */
function showInput(radio, slot) {
  byId("tuning").hidden = isTunedForUs(radio);
  byId("waterfall").classList.toggle("fixed", isTunedForUs(radio));
  byId("waterfall").title = isTunedForUs(radio) ? "" : "Click a signal to tune to it";
  byId("input").hidden = radio.transmits || !radio.up;
  byId("input").textContent = `${radio.input.summary}. The next NAVTEX slot is station ${slot.station}'s, at ${slot.starts.slice(11, 16)} UTC.`;
}

/** @type {Record<string, [string, string]>} */
const linkStates = {
  waiting: ["Waiting", "warn"], calling: ["Calling", "warn"], rephasing: ["Rephasing", "bad"], sending: ["Your turn", "good"], receiving: ["Their turn", "good"],
};

/** @param {import("./api.js").Link | undefined} link */
function showLink(link) {
  byId("calling").hidden = Boolean(link);
  byId("linked").hidden = !link;
  byId("send").textContent = link ? "Send" : "Broadcast";
  field("typed").placeholder = link ? (link.operator ? "Your answer to the ship" : "End with +? to hand over the turn") : "Text for all stations";
  showPill("link-state", ...(linkStates[link?.state ?? ""] ?? ["Stand-by", ""]));
  if (!link) return;
  byId("peer").textContent = (link.peer ?? "A caller") + (link.data ? " (data)" : "");
  byId("hang-up").textContent = link.operator ? "Clear line" : "Hang up";
  const counts = { Sent: link.acknowledged, Waiting: link.queued - link.acknowledged, Received: link.received, Repeats: link.repeats };
  byId("counts").replaceChildren(...Object.entries(counts).map(([name, count]) => make("div", make("dt", name), make("dd", String(count)))));
}

/**
 * @param {string} id
 * @param {() => unknown} submit
 */
function onSubmit(id, submit) {
  byId(id).addEventListener("submit", (event) => (event.preventDefault(), submit()));
}

async function send() {
  const typed = field("typed").value, text = typed.replace(/\s*\+\?\s*$/, "");
  const sent = radio?.link ? await order("send", { text: text && text + "\n", hand_over: text !== typed }) : await order("broadcast", { text });
  if (sent) field("typed").value = field("typed").value.replace(typed, "");
}

onSubmit("keyboard", send);
onSubmit("calling", async () => (await order("call", { to: field("callee").value })) && field("typed").focus());
onSubmit("tuning", () => {}); // Enter is a change, too
// Enter never broadcasts: the link may have ended while the line was being typed.
field("typed").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing && radio?.link) event.preventDefault(), send();
});
field("centre").addEventListener("change", () => order("tune", { centre: field("centre").valueAsNumber || 0 }));
byId("search").addEventListener("click", () => order("tune", { centre: radio?.searching ? radio.centre : 0 }));
byId("waterfall").addEventListener("click", (event) => radio && !isTunedForUs(radio) && order("tune", { centre: frequencyAt(event, radio.shift) }));
byId("hand-over").addEventListener("click", () => order("send", { hand_over: true }));
byId("break-in").addEventListener("click", () => order("break-in"));
byId("hang-up").addEventListener("click", () => order("hang-up"));
