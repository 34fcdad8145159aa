// Turns a press on the screen into a pixel of the frame, and marks one.

import { make } from "../../core/dom.js";
import { clamp } from "../../core/format.js";
import { explain } from "../../core/resources.js";

/** @import { View } from "../../screen/picture.js" */
/** @import { Parts } from "../bench.js" */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {{place: Point, view: View}} Spot a place on the canvas, and what that showed then */

export class Pointer {
  /** Why the last press on a monitor's face found no pixel. */
  miss = "";

  #glass;
  #parts;
  #press;
  /** @type {{spot: Spot, dragged: boolean} | null} */
  #waiting = null;
  #isAsking = false;
  /** @type {Point | null} */
  #marked = null;
  #mark = make("span", { class: "mark", hidden: "" });

  /**
   * @param {HTMLElement} glass
   * @param {Parts} parts
   * @param {(pixel: Point, dragged: boolean) => void} press
   */
  constructor(glass, parts, press) {
    this.#glass = glass;
    this.#parts = parts;
    this.#press = press;
    glass.append(this.#mark);
    /** @type {Spot | null} */
    let down = null;
    const enabled = () => glass.classList.contains("pointing");
    // A click's own place is rounded to whole CSS pixels, which would skip pixels of the frame.
    glass.addEventListener("pointerdown", (event) => (down = this.#spotAt(event)));
    glass.addEventListener("click", () => enabled() && down && this.#find(down, false));
    glass.addEventListener("pointermove", (event) => {
      if (!enabled() || event.buttons !== 1 || event.pointerType === "touch") return;
      down = this.#spotAt(event);
      this.#find(down, true);
    });
    parts.picture.addEventListener("monitor", () => (this.miss = ""));
    for (const part of [parts.picture, parts.monitor]) {
      part.addEventListener("change", () => this.mark(this.#marked));
    }
  }

  /** @param {boolean} on */
  enable(on) {
    this.#glass.classList.toggle("pointing", on);
  }

  /** @param {Point | null} pixel */
  mark(pixel) {
    this.#marked = pixel;
    const place = pixel && this.#parts.monitor.placeOf({ x: pixel.x + 0.5, y: pixel.y + 0.5 });
    this.#mark.hidden = !place;
    if (!place) return;
    this.#mark.style.left = `${place.x * 100}%`;
    this.#mark.style.top = `${place.y * 100}%`;
  }

  /**
   * Only the daemon knows which pixel is where on a face. It is asked about one spot at a time,
   * and of those that wait only about the last.
   * @param {Spot} spot
   * @param {boolean} dragged
   */
  async #find(spot, dragged) {
    if (!spot.view.monitor) {
      this.#press(spot.place, dragged);
      return;
    }
    this.#waiting = { spot, dragged };
    if (this.#isAsking) return;
    this.#isAsking = true;
    try {
      for (let next; (next = this.#waiting);) {
        this.#waiting = null;
        const pixel = await this.#parts.monitor.pixelAt(next.spot.place, next.spot.view);
        this.miss = pixel ? "" : "No pixel is drawn there: the video is blanked.";
        if (pixel && this.#glass.classList.contains("pointing")) this.#press(pixel, next.dragged);
      }
    } catch (error) {
      this.miss = explain(error);
    } finally {
      this.#isAsking = false;
    }
    if (this.miss) this.#parts.pollNow();
  }

  /**
   * @param {PointerEvent} event
   * @returns {Spot}
   */
  #spotAt({ clientX, clientY }) {
    const { canvas, view } = this.#parts.picture;
    const box = this.#glass.getBoundingClientRect();
    /** @type {(part: number, size: number) => number} */
    const scale = (part, size) => clamp(Math.floor(part * size), 0, size - 1);
    const x = scale((clientX - box.left) / box.width, canvas.width);
    const y = scale((clientY - box.top) / box.height, canvas.height);
    return { place: { x, y }, view };
  }
}
