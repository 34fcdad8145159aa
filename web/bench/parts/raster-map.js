// The whole raster, blanking included, with a mark where each access of one frame fell.

import { handleKey, make } from "../../core/dom.js";

/** @import { Picture } from "../../screen/picture.js" */
/** @import { Raster, RasterAccess } from "../../core/resources.js" */

/** In CSS pixels: a mark's side, and how near the pointer must come to it. */
const MARK = 5;
const REACH = 14;
const BLANKING = "#30363b";
const PICTURE_ALPHA = 0.4;
/** A loop that reads at least once in so many lines is drawn as a band. */
const POLL_LINES = 4;

export class RasterMap {
  /** @type {Raster | null} */
  #raster = null;
  /** @type {RasterAccess[]} in the order in which the beam meets them */
  #marks = [];
  /** Indices into those, or -1. The pointer's goes before the chosen one. */
  #chosen = -1;
  #hovered = -1;
  #pointerIsOver = false;
  #canvas = make("canvas");
  /** The canvas's when it was last drawn, in CSS pixels. To ask for each mark would be slow. */
  #size = { width: 0, height: 0 };
  #options;

  element = make("div", {
    class: "raster-map well", tabindex: "0", role: "application",
    "aria-label": "Where the accesses fell on the raster. The arrow keys choose one.",
  }, this.#canvas);

  /**
   * @param {object} options
   * @param {Picture} options.picture the screen, to be shown faintly under the marks
   * @param {(access: RasterAccess) => string} options.colourOf
   * @param {(access: RasterAccess | null) => void} options.tell of the one that is pointed at
   * @param {(access: RasterAccess) => void} options.open
   */
  constructor(options) {
    this.#options = options;
    const { element } = this;
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(element);
    element.addEventListener("pointermove", (event) => {
      this.#pointerIsOver = true;
      this.#point(this.#chosen, this.#nearest(event));
    });
    element.addEventListener("pointerleave", () => {
      this.#pointerIsOver = false;
      this.#point(this.#chosen);
    });
    element.addEventListener("click", (event) => this.#point(this.#nearest(event)));
    element.addEventListener("dblclick", () => this.#open());
    element.addEventListener("keydown", (event) => this.#keyDown(event));
  }

  /** Whether somebody is reading the marks, which must then stay where they are. */
  get isInUse() {
    return this.#pointerIsOver || this.#chosen >= 0;
  }

  letGo() {
    this.#point(-1);
  }

  /**
   * @param {Raster} raster
   * @param {RasterAccess[]} accesses those of its own that are to be marked
   */
  show(raster, accesses) {
    const [chosen, hovered] = [this.#marks[this.#chosen], this.#marks[this.#hovered]];
    this.#raster = raster;
    this.#marks = [...accesses].sort((a, b) => a.line - b.line || a.dot - b.dot);
    this.#chosen = chosen ? this.#marks.indexOf(chosen) : -1;
    this.#hovered = hovered ? this.#marks.indexOf(hovered) : -1;
    this.#options.tell(this.#current ?? null);
    this.#draw();
  }

  get #current() {
    return this.#marks[this.#hovered] ?? this.#marks[this.#chosen];
  }

  /** @param {number} chosen */
  #point(chosen, hovered = -1) {
    const before = this.#current;
    [this.#chosen, this.#hovered] = [chosen, hovered];
    this.#options.tell(this.#current ?? null);
    if (this.#current !== before) this.#draw();
  }

  #open() {
    if (this.#current) this.#options.open(this.#current);
  }

  /**
   * In CSS pixels from the canvas's corner. A margin keeps the marks on the edges whole.
   * @param {number} dot
   * @param {number} line
   * @returns {[x: number, y: number]}
   */
  #placeOf(dot, line) {
    const { line_dots: dots = 1, lines = 1 } = this.#raster ?? {};
    const { width, height } = this.#size;
    return [MARK + (dot / dots) * (width - 2 * MARK), MARK + (line / lines) * (height - 2 * MARK)];
  }

  /** @param {MouseEvent} event */
  #nearest({ clientX, clientY }) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    let [nearest, least] = [-1, REACH];
    this.#marks.forEach(({ dot, line }, index) => {
      const [x, y] = this.#placeOf(dot + 0.5, line + 0.5);
      const distance = Math.hypot(clientX - left - x, clientY - top - y);
      if (distance < least) [nearest, least] = [index, distance];
    });
    return nearest;
  }

  /** @param {KeyboardEvent} event */
  #keyDown(event) {
    const marks = this.#marks;
    const at = this.#hovered >= 0 ? this.#hovered : this.#chosen;
    const line = marks[at]?.line ?? -1;
    /** @param {number} to */
    const go = (to) => this.#point(Math.min(Math.max(to, 0), marks.length - 1));
    const below = marks.findIndex((mark) => mark.line > line);
    handleKey(event, {
      ArrowLeft: () => go(at - 1), ArrowRight: () => go(at + 1),
      ArrowUp: () => go(marks.findIndex((mark) => mark.line === line) - 1),
      ArrowDown: () => go(below < 0 ? at : below),
      Home: () => go(0), End: () => go(Infinity),
      Enter: () => this.#open(), Escape: () => this.letGo(),
    });
  }

  /**
   * @param {number} dot
   * @param {number} line
   * @param {number} dots
   * @param {number} lines
   * @returns {[x: number, y: number, width: number, height: number]}
   */
  #box(dot, line, dots, lines) {
    const [left, top] = this.#placeOf(dot, line);
    const [right, bottom] = this.#placeOf(dot + dots, line + lines);
    return [left, top, right - left, bottom - top];
  }

  /**
   * The lines that a loop spent in polling, up to its last read.
   * @param {CanvasRenderingContext2D} context
   * @param {Raster} raster
   */
  #drawPolling(context, { line_dots: dots, lines, from }) {
    /** @type {Map<string, Path2D>} one for each colour, so that two loops are no brighter */
    const bands = new Map();
    for (const access of this.#marks) {
      const { time, since, count, line } = access;
      if (count < 2 || time - since > count * POLL_LINES * dots) continue;
      const colour = this.#options.colourOf(access);
      const band = bands.get(colour) ?? new Path2D();
      bands.set(colour, band);
      const spent = Math.min(lines, (time - Math.max(since, from)) / dots);
      const top = line + 1 - Math.max(spent, 1);
      band.rect(...this.#box(0, Math.max(top, 0), dots, line + 1 - Math.max(top, 0)));
      if (top < 0) band.rect(...this.#box(0, lines + top, dots, -top));
    }
    context.globalAlpha = 0.12;
    for (const [colour, band] of bands) {
      context.fillStyle = colour;
      context.fill(band);
    }
    context.globalAlpha = 1;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Raster} raster
   */
  #drawRaster(context, { line_dots: dots, lines, width, fields }) {
    const { canvas, view } = this.#options.picture;
    context.fillStyle = BLANKING;
    context.fillRect(...this.#box(0, 0, dots, lines));
    for (const field of fields) {
      const box = this.#box(0, field.top, width, field.lines);
      context.fillStyle = "#000";
      context.fillRect(...box);
      context.globalAlpha = PICTURE_ALPHA;
      // A monitor's face does not lie on the raster as the frame does.
      if (canvas.width && canvas.height && !view.monitor) context.drawImage(canvas, ...box);
      context.globalAlpha = 1;
    }
  }

  #draw() {
    const canvas = this.#canvas;
    const context = canvas.getContext("2d");
    if (!context || !this.#raster || !canvas.clientWidth) return;
    const { width, height } = this.#size =
      { width: canvas.clientWidth, height: canvas.clientHeight };
    canvas.width = Math.round(width * devicePixelRatio);
    canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    this.#drawRaster(context, this.#raster);
    this.#drawPolling(context, this.#raster);
    /** @param {{dot: number, line: number}} place */
    const centre = ({ dot, line }) => this.#placeOf(dot + 0.5, line + 0.5).map(Math.round);
    // Writes go on top, as they are what changes the picture.
    for (const writes of [false, true]) {
      for (const access of this.#marks.filter(({ write }) => write === writes)) {
        const [x = 0, y = 0] = centre(access);
        context.fillStyle = context.strokeStyle = this.#options.colourOf(access);
        if (writes) context.fillRect(x - 2, y - 2, MARK, MARK);
        else context.strokeRect(x - 1.5, y - 1.5, MARK - 1, MARK - 1);
      }
    }
    const { beam } = this.#raster;
    if (beam) {
      const [x = 0, y = 0] = centre(beam);
      context.strokeStyle = "#ffb454";
      context.beginPath();
      context.arc(x + 0.5, y + 0.5, MARK + 1, 0, 2 * Math.PI);
      context.stroke();
    }
    if (this.#current) {
      const [x = 0, y = 0] = centre(this.#current);
      context.fillStyle = "#ffffff60";
      context.fillRect(0, y, width, 1);
      context.fillRect(x, 0, 1, height);
      context.strokeStyle = "#fff";
      context.strokeRect(x - MARK + 0.5, y - MARK + 0.5, 2 * MARK, 2 * MARK);
    }
  }
}
