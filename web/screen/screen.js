// Sizes a picture on the page and keeps it crisp. Scales are device pixels to a frame's pixel.

import { find } from "../core/dom.js";

/** @import { Timing } from "../core/resources.js" */
/** @import { Picture } from "./picture.js" */

/** Some browsers refuse a larger canvas. */
const CANVAS_AREA_MAX = 4096 * 4096;

/** Sends "change" when it has been laid out. */
export class Screen extends EventTarget {
  /** @type {number | "fit"} */
  zoom = "fit";
  trueAspect = true;
  /** What `zoom` comes to. True aspect stretches one side further, and never shrinks one. */
  scale = 1;
  /** The picture's height on the page, in device pixels. */
  height = 1;

  #picture;
  #viewport;
  #glass;
  #enlargement;
  /** @type {Timing | null} */
  #timing = null;
  /** The part of the picture that is in the middle of the view, from 0 to 1 each way. */
  #middle = { x: 0.5, y: 0.5 };
  /** @type {Record<"width" | "height" | "left" | "top", number> | null} the last layout's view */
  #view = null;

  /**
   * @param {HTMLElement} viewport
   * @param {Picture} picture
   */
  constructor(viewport, picture) {
    super();
    this.#picture = picture;
    this.#viewport = viewport;
    this.#glass = find(viewport, ".glass");
    this.#enlargement = find(viewport, ".enlargement", HTMLCanvasElement);
    picture.addEventListener("change", () => this.#layOut());
    picture.addEventListener("draw", () => this.#enlarge());
    new ResizeObserver(() => this.#layOut()).observe(viewport, { box: "border-box" });
    this.#followResolution();
  }

  /** @param {Partial<Pick<Screen, "zoom" | "trueAspect">>} view */
  setView(view) {
    Object.assign(this, view);
    this.#layOut();
  }

  /** @param {Timing | null} timing */
  setTiming(timing) {
    const before = this.#pixelAspect();
    this.#timing = timing;
    if (this.#pixelAspect() !== before) this.#layOut();
  }

  /** The page may be zoomed, or moved to another monitor. */
  #followResolution() {
    const changed = () => {
      this.#layOut();
      this.#followResolution();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`)
      .addEventListener("change", changed, { once: true });
  }

  #pixelAspect() {
    const isFace = this.#picture.view.monitor !== "";
    if (!this.trueAspect && !isFace) return 1;
    const { width, height } = this.#picture.canvas;
    const timing = isFace ? null : this.#timing;
    if (timing?.signal && timing.width === width && timing.height === height) return timing.aspect;
    // A face fills the tube. Until a frame's timing comes, guess so too, so that it does not jump.
    return (4 / 3) * (height / width);
  }

  #layOut() {
    this.#noteMiddle();
    this.#glass.hidden = this.#picture.state !== "shown";
    this.#viewport.classList.toggle("zoomed", this.zoom !== "fit");
    const { canvas } = this.#picture;
    const aspect = this.#pixelAspect();
    const unzoomedWidth = canvas.width * Math.max(aspect, 1);
    const unzoomedHeight = canvas.height / Math.min(aspect, 1);
    const room = this.#viewport.getBoundingClientRect();
    this.scale = this.zoom !== "fit" ? this.zoom : Math.min(
      Math.floor(room.width * devicePixelRatio) / unzoomedWidth,
      Math.floor(room.height * devicePixelRatio) / unzoomedHeight,
    );
    const width = Math.max(1, Math.round(unzoomedWidth * this.scale));
    const height = this.height = Math.max(1, Math.round(unzoomedHeight * this.scale));
    this.#glass.style.width = `${width / devicePixelRatio}px`;
    this.#glass.style.height = `${height / devicePixelRatio}px`;
    this.#sizeEnlargement(width / canvas.width, height / canvas.height);
    this.#scrollToMiddle();
    this.dispatchEvent(new Event("change"));
  }

  /** Only a scroll moves it, so that neither rounding nor an edge makes it drift. */
  #noteMiddle() {
    const { scrollLeft, scrollTop } = this.#viewport;
    const { width, height } = this.#glass.getBoundingClientRect();
    const view = this.#view;
    if (!view) return;
    if (scrollLeft !== view.left) this.#middle.x = (scrollLeft + view.width / 2) / width;
    if (scrollTop !== view.top) this.#middle.y = (scrollTop + view.height / 2) / height;
  }

  #scrollToMiddle() {
    const viewport = this.#viewport;
    const { clientWidth: width, clientHeight: height } = viewport;
    const glass = this.#glass.getBoundingClientRect();
    this.#view = null;
    if (this.#glass.hidden) return;
    if (glass.width <= width || this.zoom === "fit") this.#middle.x = 0.5;
    if (glass.height <= height || this.zoom === "fit") this.#middle.y = 0.5;
    const left = this.#middle.x * glass.width - width / 2;
    const top = this.#middle.y * glass.height - height / 2;
    // Even a scroll to where it is would stop one that the user has begun.
    if (Math.hypot(left - viewport.scrollLeft, top - viewport.scrollTop) >= 1) {
      viewport.scrollTo(left, top);
    }
    this.#view = { width, height, left: viewport.scrollLeft, top: viewport.scrollTop };
  }

  /**
   * At a fractional scale, repeating pixels makes strokes uneven and smoothing blurs them. So the
   * picture is enlarged by the next whole numbers, and the browser smooths only the way back down.
   * @param {number} across
   * @param {number} down
   */
  #sizeEnlargement(across, down) {
    const width = this.#picture.canvas.width * Math.ceil(across);
    const height = this.#picture.canvas.height * Math.ceil(down);
    const whole = Number.isInteger(across) && Number.isInteger(down);
    this.#enlargement.hidden = whole || width * height > CANVAS_AREA_MAX;
    if (this.#enlargement.hidden) return;
    Object.assign(this.#enlargement, { width, height });
    this.#enlarge();
  }

  #enlarge() {
    const { hidden, width, height } = this.#enlargement;
    const context = hidden ? null : this.#enlargement.getContext("2d", { alpha: false });
    if (!context) return;
    context.imageSmoothingEnabled = false;
    context.drawImage(this.#picture.canvas, 0, 0, width, height);
  }
}
