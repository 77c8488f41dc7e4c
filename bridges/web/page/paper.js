// The live text.

import { byId, make } from "./dom.js";

const MOST_PIECES = 2000, LONGEST_PIECE = 500;
const paper = byId("paper");

export function clearPaper() {
  paper.replaceChildren();
}

/**
 * @param {import("./api.js").LiveText} piece
 * @param {string} radio The one that is shown.
 */
export function print(piece, radio) {
  if (piece.radio !== radio) return;
  const following = paper.scrollHeight - paper.scrollTop - paper.clientHeight < 40;
  const last = paper.lastElementChild, continues = last?.className === piece.voice && piece.voice !== "note";
  // A change between sending and receiving starts a line by itself.
  const startsLine = !last || piece.voice === "sent" || ["sent", "note"].includes(last.className);
  if (continues && (last.textContent ?? "").length < LONGEST_PIECE) last.append(piece.text);
  else paper.append(make("span." + piece.voice, startsLine ? piece.text.replace(/^\n/, "") : piece.text));
  while (paper.childElementCount > MOST_PIECES) paper.firstElementChild?.remove();
  if (following) paper.scrollTop = paper.scrollHeight;
}

new ResizeObserver(() => (paper.scrollTop = paper.scrollHeight)).observe(paper);
