// On a paused board: the frame as far as it is drawn, and the beam's place in it. A monitor's
// face has only the beam, while it is locked and the beam is on it.

import { make } from "../../core/dom.js";
import { Fault } from "../../core/wire.js";
import { decodePng } from "../../screen/picture.js";
import { parseVcd } from "./vcd.js";

/** @import { Connection } from "../../core/connection.js" */
/** @import { State, Timing } from "../../core/resources.js" */
/** @import { Parts } from "../bench.js" */
/** @import { Point } from "./pointer.js" */

/** How much of the last frame glows on where the beam has not been yet. */
const AFTERGLOW = 0.22;
const SIDE_MAX = 4096;

/**
 * In dots and lines from the picture's first dot, so in blanking it lies past the picture's edge.
 * `state` has no place for the beam there, but a trace says how long it is until row 0.
 * @param {Connection} connection
 * @param {State} state of a board that stands still
 * @param {Timing} timing
 * @returns {Promise<Point | null>} null in the blanking of an interlaced frame
 */
export async function locateBeam(connection, { beam, time, shifter }, timing) {
  const { x, y } = beam;
  if (x !== null && y !== null) return { x: x / (shifter.half_dots ? 2 : 1), y };
  if (timing.interlaced) return null;
  try {
    const { start } = parseVcd(await connection.get("trace.vcd?from=row:0&dots=1&signals=dac.OLE"));
    const dots = timing.line_dots * timing.frame_lines - (start - time);
    return dots < 0 ? null : { x: dots % timing.line_dots, y: Math.floor(dots / timing.line_dots) };
  } catch (error) {
    if (error instanceof Fault) return null;
    throw error;
  }
}

export class BeamView {
  #parts;
  #canvas = make("canvas", { id: "partial", hidden: "" });
  #spot = make("span");
  #line = make("span", { id: "beam", class: "beam", hidden: "" }, this.#spot);
  /** @type {{partial: ImageBitmap, from: Point | null} | null} */
  #shown = null;
  /** @type {Point | null} the middle of the beam, in the frame's pixels */
  #point = null;
  /** Of the frame under way, which after a change of mode is not the canvas's. */
  #size = { width: 1, height: 1 };

  /**
   * @param {HTMLElement} glass
   * @param {Parts} parts
   */
  constructor(glass, parts) {
    this.#parts = parts;
    glass.append(this.#canvas, this.#line);
    parts.screen.addEventListener("change", () => this.#draw());
    parts.picture.addEventListener("draw", () => this.#draw());
    parts.monitor.addEventListener("change", () => this.#placeSpot());
  }

  hide() {
    this.#point = null;
    this.#keep(null);
  }

  /**
   * @param {State} state
   * @param {Timing} timing
   * @param {Point | null} place
   */
  async show({ beam, shifter }, { width, height, interlaced }, place) {
    const spot = place && {
      x: Math.min(place.x * (shifter.half_dots ? 2 : 1), width), y: Math.min(place.y, height),
    };
    const isFace = this.#parts.picture.view.monitor !== "";
    // In blanking the spot waits at the frame's edge, which is not where it is on a face.
    const isShown = spot && !(isFace && beam.x === null);
    const point = isShown ? { x: spot.x, y: Math.min(spot.y + 0.5, height) } : null;
    if (isFace || (!beam.drawing && beam.y === null)) {
      this.#keep(null);
    } else {
      const partial = await decodePng(await this.#parts.connection.get("partial.png"));
      // In a woven frame the beam's place does not part the drawn from the undrawn.
      this.#keep({ partial, from: interlaced ? null : spot });
    }
    this.#point = point;
    this.#size = { width, height };
    this.#placeSpot();
  }

  #placeSpot() {
    const place = this.#point && this.#parts.monitor.placeOf(this.#point, this.#size);
    this.#line.hidden = !place;
    if (!place) return;
    this.#line.style.top = `${place.y * 100}%`;
    this.#spot.style.left = `${place.x * 100}%`;
  }

  /** @param {{partial: ImageBitmap, from: Point | null} | null} shown */
  #keep(shown) {
    this.#shown?.partial.close();
    this.#shown = shown;
    this.#draw();
  }

  /** Enlarged by whole numbers first, as the screen itself is. */
  #draw() {
    this.#placeSpot();
    this.#canvas.hidden = !this.#shown || this.#parts.picture.view.monitor !== "";
    const context = this.#canvas.getContext("2d");
    if (!this.#shown || this.#canvas.hidden || !context) return;
    const { partial, from } = this.#shown;
    const { width, height } = partial;
    /** @type {(room: number, side: number) => number} */
    const factor = (room, side) =>
      Math.max(1, Math.min(Math.ceil(room * devicePixelRatio / side), Math.floor(SIDE_MAX / side)));
    const across = factor(this.#canvas.clientWidth, width);
    const down = factor(this.#canvas.clientHeight, height);
    Object.assign(this.#canvas, { width: width * across, height: height * down });
    context.scale(across, down);
    context.imageSmoothingEnabled = false;
    context.drawImage(partial, 0, 0);
    if (!from) return;
    context.rect(from.x, from.y, width, 1);
    context.rect(0, from.y + 1, width, height);
    context.clip();
    context.globalAlpha = AFTERGLOW;
    context.drawImage(this.#parts.picture.canvas, 0, 0, width, height);
  }
}
