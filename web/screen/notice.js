// The card that stands in for a picture, and says why there is none.

import { find, setText } from "../core/dom.js";
import { sentence } from "../core/format.js";

/** @import { Status } from "../core/resources.js" */

/**
 * @param {string} board
 * @param {Status} status
 */
function explain(board, { clock, timing, noFrame }) {
  if (noFrame === null) return null;
  if (clock === null) {
    const reason = `There is no board named “${board}”. The first script sent to it makes it, ` +
      "and its screen appears here.";
    return { title: "No board yet", reason };
  }
  // The title says what the message begins with.
  const reason = sentence(noFrame.replace(/^there is no signal: |^no frame is complete yet; /, ""));
  return { title: timing?.signal ? "No frame yet" : "No signal", reason };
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
  find(notice, ".making", HTMLElement).hidden = status.clock !== null;
}
