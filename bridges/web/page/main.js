// Joins the event stream to the views.

import { showAlarms } from "./alarms.js";
import { act, post } from "./api.js";
import { showBanners } from "./banners.js";
import { showChart } from "./chart.js";
import { byId, field, setText } from "./dom.js";
import { keepingFocus } from "./focus.js";
import { showLatest, showMessages } from "./messages.js";
import { showNavtex } from "./navtex.js";
import { clearPaper, print } from "./paper.js";
import { showQueue } from "./queue.js";
import { chosenRadio, forgetRadioUnlessIn, onRadioChosen, showRadios, showRadiosUnknown } from "./radio.js";
import { showHealth, showLog } from "./station.js";
import { follow } from "./stream.js";
import { drawSpectrum } from "./waterfall.js";

/**
 * A view is a line here, a link to #NAME in the nav, and a section whose ID is view-NAME.
 * No element may have the ID NAME, or following the link would take the focus away.
 * Its function is given the parts of the address after the name, and is called again whenever the station has news.
 * @type {Record<string, (...details: string[]) => Promise<unknown>>}
 */
const views = { radio: showLatest, messages: showMessages, navtex: showNavtex, chart: showChart, queue: showQueue, log: showLog, health: async () => {} };

/** @type {import("./api.js").Status | undefined} The last that the station gave. */
let status;
let answering = false, clockOffset = 0, refreshTimer = 0;

function refresh() {
  const [wanted, ...details] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(views, wanted) ? wanted : "radio";
  keepingFocus(() => {
    for (const other in views) byId("view-" + other).hidden = other !== name;
  });
  for (const link of document.querySelectorAll("nav a")) link.ariaCurrent = link.getAttribute("href") === "#" + name ? "page" : null;
  views[name](...details).catch(() => {}); // the banner says when the station is away
}

function scrollToTopOfView() {
  const main = /** @type {HTMLElement} */ (document.querySelector("main"));
  main.scrollTop = 0;
  main.scrollIntoView(); // in a short window, it is the whole page that scrolls
}

function refreshSoon() {
  refreshTimer ||= setTimeout(() => ((refreshTimer = 0), refresh()), 400);
}

/** @param {import("./api.js").Status} latest */
function showStatus(latest) {
  status = latest;
  answering = true;
  clockOffset = Date.parse(latest.time) - Date.now();
  setText("identity", latest.answerback || latest.ids.join(" "));
  byId("stop").hidden = !latest.stopped && !latest.radios.some((radio) => radio.transmits);
  showAlarms(latest);
  showRadios(latest);
  showCommonState();
}

function showAbsence() {
  answering = false;
  showRadiosUnknown();
  showCommonState();
}

// Transmitting is never allowed blindly, but an order to stop is always worth a try.
const isKnownStopped = () => answering && Boolean(status?.stopped);

function showCommonState() {
  setText("stop", isKnownStopped() ? "Allow transmitting" : "Stop transmitting");
  byId("stop").classList.toggle("stopped", isKnownStopped());
  showBanners(status, answering);
  showHealth(status?.health ?? [], answering);
  showClock();
}

function showClock() {
  setText("clock", (answering ? new Date(Date.now() + clockOffset).toISOString().slice(11, 19) : "--:--:--") + " UTC");
}

// A double click must not stop and then allow again.
let stoppedAt = 0;
byId("stop").addEventListener("click", () => {
  const stopped = !isKnownStopped() || Date.now() - stoppedAt < 1500;
  if (stopped) stoppedAt = Date.now();
  act("transmitting", { stopped });
});

byId("login").addEventListener("cancel", (event) => event.preventDefault());
byId("login").addEventListener("submit", (event) => {
  event.preventDefault();
  post("login", { token: field("token").value }).then(() => location.reload(), (error) => (byId("login-error").textContent = error.message));
});

setInterval(showClock, 500);
addEventListener("hashchange", () => {
  scrollToTopOfView();
  refresh();
});
refresh();
onRadioChosen(follow({
  spectrum: chosenRadio,
  opened: () => (clearPaper(), refresh()),
  lost: () => keepingFocus(showAbsence),
  found: ({ radios }) => forgetRadioUnlessIn(radios),
  events: {
    status: (json) => keepingFocus(() => showStatus(JSON.parse(json))),
    text: (json) => print(JSON.parse(json), chosenRadio()),
    spectrum: (json) => drawSpectrum(JSON.parse(json)),
    message: refreshSoon,
    delivery: refreshSoon,
    log: refreshSoon,
  },
}));
