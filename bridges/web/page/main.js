// Joins the event stream to the views.

import { act, get, post } from "./api.js";
import { showBanners } from "./banners.js";
import { byId, field } from "./dom.js";
import { showLatest, showMessages } from "./messages.js";
import { showNavtex } from "./navtex.js";
import { clearPaper, print } from "./paper.js";
import { showQueue } from "./queue.js";
import { chosenRadio, onRadioChosen, showRadios } from "./radio.js";
import { showHealth, showLog } from "./station.js";
import { drawSpectrum } from "./waterfall.js";

/** @type {Record<string, (detail: string) => Promise<unknown>>} */
const views = { radio: showLatest, messages: showMessages, navtex: showNavtex, queue: showQueue, log: showLog, health: async () => {} };

/** @type {import("./api.js").Status | undefined} */
let status;
/** @type {EventSource | undefined} */
let stream;
let clockOffset = 0, lastHeard = Date.now(), refreshTimer = 0, retryTimer = 0;

function refresh() {
  const [wanted, detail] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(views, wanted) ? wanted : "radio";
  for (const other in views) byId("view-" + other).hidden = other !== name;
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.getAttribute("href") === "#" + name ? "page" : null;
  views[name](detail ?? "").catch(() => {}); // the banner says when the station is away
}

function refreshSoon() {
  refreshTimer ||= setTimeout(() => ((refreshTimer = 0), refresh()), 400);
}

/** @param {import("./api.js").Status} latest */
function showStatus(latest) {
  status = latest;
  lastHeard = Date.now();
  clockOffset = Date.parse(latest.time) - lastHeard;
  byId("identity").textContent = latest.answerback || latest.ids.join(" ");
  byId("stop").textContent = latest.stopped ? "Allow transmitting" : "Stop transmitting";
  byId("stop").classList.toggle("stopped", latest.stopped);
  showBanners(latest, true);
  showRadios(latest);
  showHealth(latest.health);
}

function connect() {
  stream?.close();
  clearTimeout(retryTimer);
  lastHeard = Date.now();
  const source = (stream = new EventSource("api/events?spectrum=" + encodeURIComponent(chosenRadio())));
  source.onopen = () => (clearPaper(), refresh());
  source.onerror = () => {
    showBanners(status, false);
    source.close();
    // A plain request finds out whether a token is wanted.
    retryTimer = setTimeout(() => get("status").then(connect, () => source.onerror?.(new Event("error"))), 1000);
  };
  source.addEventListener("status", (event) => showStatus(JSON.parse(event.data)));
  source.addEventListener("text", (event) => print(JSON.parse(event.data), chosenRadio()));
  source.addEventListener("spectrum", (event) => drawSpectrum(JSON.parse(event.data)));
  for (const name of ["message", "delivery", "log"]) source.addEventListener(name, refreshSoon);
}

// A double click must not stop and then allow again.
let stoppedAt = 0;
byId("stop").addEventListener("click", () => {
  const stopped = !status?.stopped || Date.now() - stoppedAt < 1500;
  if (stopped) stoppedAt = Date.now();
  act("transmitting", { stopped });
});

byId("login").addEventListener("cancel", (event) => event.preventDefault());
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  post("login", { token: field("token").value }).then(() => location.reload(), (error) => (byId("login-error").textContent = error.message));
});

function tick() {
  byId("clock").textContent = new Date(Date.now() + clockOffset).toISOString().slice(11, 19) + " UTC";
  // The station speaks every five seconds, so silence is a dead connection.
  if (Date.now() - lastHeard > 15000) {
    showBanners(status, false);
    connect();
  }
}

setInterval(tick, 500);
addEventListener("hashchange", refresh);
onRadioChosen(connect);
tick();
refresh();
connect();
