// The row of figures under the screen.

import { setText } from "../core/dom.js";
import { NOTHING, rate } from "../core/format.js";
import { MASTERS } from "../core/tables.js";

/** @import { Status } from "../core/resources.js" */

/**
 * @param {Element} readout
 * @param {Status} status
 */
export function showReadout(readout, { clock, timing }) {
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
    setText(readout, `[data-reads=${name}]`, value ?? NOTHING);
  }
}
