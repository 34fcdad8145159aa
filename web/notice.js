// The card that stands in for a picture, and says why there is none.

import { find, setText } from "./dom.js";

/** @import { Status } from "./status.js" */

/**
 * The daemon's messages are written to follow a colon.
 * @param {string} message
 */
function sentence(message) {
  return message.charAt(0).toUpperCase() + message.slice(1) + (message.endsWith(".") ? "" : ".");
}

/**
 * @param {string} board
 * @param {Status} status
 */
function explain(board, { clock, timing, noFrame }) {
  if (noFrame === null) return null;
  if (clock === null) {
    const reason = `There is no board named “${board}”. The first script sent to it makes it, ` +
      "and its screen appears here.";
    return { kind: "missing", title: "No board yet", reason };
  }
  if (timing?.signal) return { kind: "waiting", title: "No frame yet", reason: sentence(noFrame) };
  const reason = sentence(noFrame.replace(/^(there is |the board has )?no signal: /i, ""));
  return { kind: "silent", title: "No signal", reason };
}

/**
 * @param {HTMLElement} notice
 * @param {string} board
 * @param {Status | null} status null hides the card
 */
export function showNotice(notice, board, status) {
  const explanation = status && explain(board, status);
  notice.hidden = !explanation;
  if (!explanation) return;
  setText(notice, "h2", explanation.title);
  setText(notice, ".reason", explanation.reason);
  find(notice, ".snippet", HTMLElement).hidden = explanation.kind !== "missing";
}
