// Shows a board's status: the row of figures under the screen, and the card that stands in for a
// picture and says why there is none.

import { find, setText } from "../core/dom.js";
import { NOTHING, rate, sentence } from "../core/format.js";
import { MASTERS } from "../core/tables.js";

/** @import { Status } from "../core/resources.js" */

/** @param {Status} status */
export function showReadout({ clock, timing }) {
  const mode = timing?.signal ? timing : null;
  const values = {
    size: mode && `${mode.width} × ${mode.height}`,
    line: mode && rate(mode.line_hz),
    field: mode && rate(mode.field_hz),
    scan: mode && (mode.interlaced ? "interlaced" : "progressive"),
    master: timing && (MASTERS.get(timing.master) ?? timing.master),
    clock,
  };
  for (const [name, value] of Object.entries(values)) {
    setText(document, `#readout [data-reads=${name}]`, value ?? NOTHING);
  }
}

/**
 * @param {string} board
 * @param {Status | null} status null hides the card
 */
export function showNotice(board, status) {
  const notice = find(document, "#notice");
  notice.hidden = !status || status.noFrame === null;
  if (!status || status.noFrame === null) return;
  const { clock, timing, noFrame } = status;
  find(notice, ".making").hidden = clock !== null;
  if (clock === null) {
    setText(notice, "h2", "No board yet");
    setText(notice, ".reason", `There is no board named “${board}”. The first script sent to it ` +
      "makes it, and its screen appears here.");
  } else {
    setText(notice, "h2", timing?.signal ? "No frame yet" : "No signal");
    // The title says what the message begins with.
    setText(notice, ".reason",
      sentence(noFrame.replace(/^there is no signal: |^no frame is complete yet; /, "")));
  }
}
