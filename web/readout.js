// The row of figures under the screen.

import { setText } from "./dom.js";

/** @import { Status } from "./status.js" */

const NOTHING = "—";
const MASTERS = new Map([["crtc", "8275"], ["vdg", "M5C6847"], ["sync", "LM1882"]]);
/** @type {[number, string][]} */
const UNITS = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"]];

/** @param {number} hertz */
function rate(hertz) {
  const [size, unit] = UNITS.find(([least]) => hertz >= least) ?? [1, "Hz"];
  const figure = hertz / size;
  return `${figure < 1 ? figure.toPrecision(2) : figure.toFixed(size === 1 ? 2 : 3)} ${unit}`;
}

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
