// A monitor's phosphor and scan lines. They are a canvas one pixel wide that is stretched over the
// picture and multiplied with it, so the picture's own canvas stays exact and no update redraws it.

import { find } from "../core/dom.js";

/** @import { Monitor } from "./monitor.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Screen } from "./screen.js" */

/** @type {Record<string, number[]>} */
const TINTS = { green: [90, 255, 130], amber: [255, 184, 48] };
const WHITE = [255, 255, 255];
/** How much darker it is between two lines. */
const GAP_DEPTH = 0.5;
/** A line and its gap need this many of the display's own pixels. */
const PITCH_MIN = 2;
/** Below this the gaps are fainter, since they would beat against the display's own pixels. */
const PITCH_CLEAR = 4;
const HEIGHT_MAX = 16384;

/**
 * @param {Monitor} monitor
 * @param {Picture} picture
 * @param {Screen} screen
 */
export function setUpPhosphor(monitor, picture, screen) {
  const glass = find(document, ".glass");
  const canvas = find(glass, ".phosphor", HTMLCanvasElement);
  let drawn = "";
  const draw = () => {
    const { phosphor, scanlines } = monitor.settings;
    const isFace = picture.view.monitor !== "";
    const tint = isFace ? TINTS[phosphor] : undefined;
    const height = Math.min(screen.height, HEIGHT_MAX);
    const pitch = height / picture.canvas.height;
    const hasLines = isFace && scanlines && pitch >= PITCH_MIN;
    find(document, "#scanlines-hint").hidden = !isFace || !scanlines || hasLines;
    glass.classList.toggle("monochrome", tint !== undefined);
    canvas.hidden = !tint && !hasLines;
    const wanted = String([tint, hasLines, height, pitch]);
    if (canvas.hidden || wanted === drawn) return;
    drawn = wanted;
    const depth = hasLines ? GAP_DEPTH * Math.min(1, (pitch - 1) / (PITCH_CLEAR - 1)) : 0;
    const column = new ImageData(1, height);
    for (let y = 0; y < height; y++) {
      // The gap is on a line's last pixel. Midway between two, a pitch of 2 would not show it.
      const light = 1 - depth * (1 + Math.cos(2 * Math.PI * (y + 1) / pitch)) / 2;
      column.data.set([...(tint ?? WHITE).map((part) => part * light), 255], 4 * y);
    }
    Object.assign(canvas, { width: 1, height });
    canvas.getContext("2d")?.putImageData(column, 0, 0);
  };
  monitor.addEventListener("change", draw);
  screen.addEventListener("change", draw);
}
