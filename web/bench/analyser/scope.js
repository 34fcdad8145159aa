// The analyser's display: zoom, pan and two cursors, by pointer and by keyboard.

import { handleKey, make, write } from "../../core/dom.js";
import { clamp, count, microseconds, rate } from "../../core/format.js";
import { changeAt } from "../parts/vcd.js";
import { button, hint, toolbar } from "../parts/widgets.js";
import { RULER, drawWaves, laneHeight, spell } from "./waves.js";

/** @import { Trace } from "../parts/vcd.js" */

const SPAN_MIN = 8;
/** In CSS pixels: how near an edge draws a cursor to it, and how far a press becomes a drag. */
const SNAP = 8;
const DRAG = 4;

export class Scope {
  /** @type {Trace} */
  #trace = { start: 0, hertz: 0, dots: 1, signals: [] };
  #window = { from: 0, span: 1 };
  /** The signal whose edges the cursors go to. */
  #lane = 0;
  #canvas = make("canvas", { role: "img", "aria-label": "Waveforms" });
  #a = this.#makeCursor("A");
  #b = this.#makeCursor("B");
  /** The cursor that was moved last. The names show its values, and a click places the other. */
  #active = this.#b;
  #names = make("ul", { class: "names", "aria-label": "Values at the cursor" });
  #plot = make("div", { class: "plot", tabindex: "0", role: "group", "aria-label": "Trace" },
    this.#canvas, this.#a.element, this.#b.element);
  #distance = make("output", { id: "distance" });
  /** @type {HTMLButtonElement} */
  #wide = button("Wide", () => {
    this.#wide.ariaPressed = String(this.#wide.ariaPressed !== "true");
  }, { id: "wide", "aria-pressed": "false", title: "Take room from the screen" });

  element = make("div", { class: "scope", hidden: "" },
    toolbar(make("div", { class: "choice" },
      button("−", () => this.#zoom(2), { id: "scope-out", "aria-label": "Zoom the trace out" }),
      button("+", () => this.#zoom(0.5), { id: "scope-in", "aria-label": "Zoom the trace in" }),
      button("All", () => this.#look(0, Infinity), { id: "scope-all" })),
    this.#wide, this.#distance),
    make("div", { class: "lanes well" }, this.#names, this.#plot),
    hint("Click two edges to measure. The wheel zooms and a drag pans. On a cursor, ← → move a " +
      "dot, with Shift to the next edge, and ↑\u00a0↓ choose the signal."));

  constructor() {
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(this.#plot);
    this.#plot.addEventListener("pointerdown", (event) => this.#press(event));
    this.#plot.addEventListener("keydown", (event) => this.#keyDown(event));
    this.#plot.addEventListener("wheel", (event) => {
      event.preventDefault();
      const { from, span } = this.#window;
      const sideways = event.shiftKey ? event.deltaY || event.deltaX : event.deltaX;
      if (Math.abs(sideways) >= Math.abs(event.deltaY)) {
        this.#look(from + sideways * this.#perPixel, span);
      } else {
        this.#zoom(2 ** (event.deltaY / 240), this.#timeAt(event));
      }
    }, { passive: false });
  }

  /**
   * One of the same length keeps the window and the cursors, as when a signal is added.
   * @param {Trace} trace
   */
  show(trace) {
    const sameLength = trace.dots === this.#trace.dots;
    this.#trace = trace;
    this.#lane = Math.min(this.#lane, trace.signals.length - 1);
    this.#names.style.paddingTop = `${RULER}px`;
    this.#names.replaceChildren(...trace.signals.map((signal) => {
      const item = make("li", {}, make("span", {}, signal.name), " ", make("b"));
      item.style.height = `${laneHeight(signal)}px`;
      return item;
    }));
    if (!sameLength) {
      [this.#a.time, this.#b.time] = [0, trace.dots];
      this.#window = { from: 0, span: trace.dots };
    }
    this.#draw();
  }

  /**
   * Puts the cursors on a stretch of one signal, and brings them into view.
   * @param {number} lane
   * @param {number} from
   * @param {number} to
   */
  measure(lane, from, to) {
    const view = this.#window;
    this.#lane = lane;
    [this.#a.time, this.#b.time] = [from, to];
    if (from < view.from || to > view.from + view.span) this.#look(0, Infinity);
    else this.#draw();
  }

  get #perPixel() {
    return this.#window.span / this.#canvas.clientWidth;
  }

  /** @param {string} name */
  #makeCursor(name) {
    const element = make("div", {
      id: `cursor-${name}`, class: "cursor", role: "slider", tabindex: "0", "data-name": name,
      "aria-label": `Cursor ${name}`, "aria-valuemin": "0",
    });
    const cursor = { element, time: 0 };
    element.addEventListener("focus", () => this.#place(cursor, cursor.time));
    return cursor;
  }

  /** @param {MouseEvent} event */
  #timeAt({ clientX }) {
    const { left } = this.#canvas.getBoundingClientRect();
    return this.#window.from + (clientX - left) * this.#perPixel;
  }

  /**
   * @param {number} from
   * @param {number} span
   */
  #look(from, span) {
    const { dots } = this.#trace;
    const kept = Math.min(Math.max(span, SPAN_MIN), dots);
    this.#window = { from: clamp(from, 0, dots - kept), span: kept };
    this.#draw();
  }

  /**
   * @param {number} factor
   * @param {number} [about] the time that stays in its place: by default the middle
   */
  #zoom(factor, about) {
    const { from, span } = this.#window;
    const fixed = about ?? from + span / 2;
    const next = Math.max(span * factor, SPAN_MIN);
    this.#look(fixed - (fixed - from) * (next / span), next);
  }

  /**
   * Moves a cursor, and the window after it.
   * @param {{element: HTMLDivElement, time: number}} cursor
   * @param {number} time
   */
  #place(cursor, time) {
    const { from, span } = this.#window;
    this.#active = cursor;
    cursor.time = clamp(time, 0, this.#trace.dots);
    this.#look(clamp(from, cursor.time - span, cursor.time), span);
  }

  /**
   * The nearest dot, or an edge of the signal under the pointer if there is one close by.
   * @param {PointerEvent} event
   */
  #snap(event) {
    const lane = [...this.#names.children].findIndex((name) => {
      const { top, bottom } = name.getBoundingClientRect();
      return event.clientY >= top && event.clientY < bottom;
    });
    if (lane >= 0) this.#lane = lane;
    const time = this.#timeAt(event);
    const [before, after] = [this.#edge(time, -1), this.#edge(time, 1)];
    const edge = time - before < after - time ? before : after;
    return Math.abs(edge - time) <= SNAP * this.#perPixel ? edge : Math.round(time);
  }

  /**
   * The chosen signal's next change either way, or the trace's end.
   * @param {number} time
   * @param {number} direction
   */
  #edge(time, direction) {
    const signal = this.#trace.signals[this.#lane];
    if (!signal) return time;
    const at = direction > 0 ? changeAt(signal, time) + 1 : changeAt(signal, time - 1e-6);
    return signal.times[at] ?? this.#trace.dots;
  }

  /** @param {PointerEvent} down */
  #press(down) {
    if (down.button !== 0) return;
    const held = [this.#a, this.#b].find(({ element }) => element === down.target);
    const { from, span } = this.#window;
    const gesture = new AbortController();
    const options = { signal: gesture.signal };
    let dragged = false;
    this.#plot.setPointerCapture(down.pointerId);
    this.#plot.addEventListener("pointermove", (event) => {
      dragged ||= Math.abs(event.clientX - down.clientX) > DRAG;
      if (dragged && held) this.#place(held, this.#snap(event));
      else if (dragged) this.#look(from - (event.clientX - down.clientX) * this.#perPixel, span);
    }, options);
    this.#plot.addEventListener("pointerup", (event) => {
      if (dragged || held) return;
      const cursor = this.#active === this.#a ? this.#b : this.#a;
      this.#place(cursor, this.#snap(event));
      cursor.element.focus({ preventScroll: true });
    }, options);
    this.#plot.addEventListener("lostpointercapture", () => gesture.abort(), options);
  }

  /** @param {KeyboardEvent} event */
  #keyDown(event) {
    const cursor = [this.#a, this.#b].find(({ element }) => element === event.target);
    const { from, span } = this.#window;
    /** @param {number} direction */
    const across = (direction) => {
      if (!cursor) this.#look(from + (direction * span) / 8, span);
      else if (event.shiftKey) this.#place(cursor, this.#edge(cursor.time, direction));
      else this.#place(cursor, cursor.time + direction);
    };
    /** @param {number} direction */
    const down = (direction) => {
      this.#lane = clamp(this.#lane + direction, 0, this.#trace.signals.length - 1);
      this.#draw();
    };
    /** @param {number} time */
    const jump = (time) => (cursor ? this.#place(cursor, time) : this.#look(time, span));
    // A cursor that has the focus must stay in sight.
    const inSight = cursor && cursor.time >= from && cursor.time <= from + span;
    /** @param {number} factor */
    const zoom = (factor) => this.#zoom(factor, inSight ? cursor.time : undefined);
    handleKey(event, {
      ArrowLeft: () => across(-1), ArrowRight: () => across(1),
      ArrowUp: () => down(-1), ArrowDown: () => down(1),
      Home: () => jump(0), End: () => jump(this.#trace.dots),
      "+": () => zoom(0.5), "=": () => zoom(0.5), "-": () => zoom(2),
      0: () => this.#look(0, Infinity),
    });
  }

  #draw() {
    const { signals, hertz, dots } = this.#trace;
    const { from, span } = this.#window;
    drawWaves(this.#canvas, this.#trace, this.#window);
    this.#canvas.setAttribute("aria-label",
      `Waveforms from dot ${Math.round(from)} to ${Math.round(from + span)}`);
    for (const cursor of [this.#a, this.#b]) {
      const { element, time } = cursor;
      const part = (time - from) / span;
      // One that is out of view waits at the edge, where the keyboard can still reach it.
      element.style.left = `${clamp(part, 0, 1) * 100}%`;
      element.classList.toggle("away", part < 0 || part > 1);
      element.classList.toggle("active", cursor === this.#active);
      element.setAttribute("aria-valuemax", String(dots));
      element.setAttribute("aria-valuenow", String(time));
    }
    signals.forEach((signal, lane) => {
      const item = this.#names.children[lane];
      const value = signal.values[changeAt(signal, this.#active.time)] ?? NaN;
      item?.classList.toggle("chosen", lane === this.#lane);
      if (item?.lastElementChild) write(item.lastElementChild, spell(signal, value));
    });
    const apart = Math.abs(this.#b.time - this.#a.time);
    write(this.#distance, `A to B: ${count(apart, "dot")} · ${microseconds(apart, hertz)}` +
      (apart ? ` · ${rate(hertz / apart)}` : ""));
  }
}
