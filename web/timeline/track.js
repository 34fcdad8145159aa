// The bar that stands for a span of the board's time: a slider, with marks on it.

import { find, handleKey, make, write } from "../core/dom.js";
import { clamp } from "../core/format.js";

/** @import { Mark } from "./marks.js" */
/** @import { Playhead } from "./playhead.js" */
/** @import { Span } from "./shapes.js" */

/** In CSS pixels: how near a click must be to a mark, and how far a press moves to be a drag. */
const MARK_REACH = 6;
const DRAG_START = 3;
/** Page Up and Page Down cross the track in this many presses. */
const PAGES = 10;
/** On a track of fewer frames than this, the handle stays on the dot where it is let go. */
const SNAP_FRAMES_MIN = 20;

export class Track {
  element = find(document, "#track");
  /** @type {Span} */
  span = { from: 0, to: 0 };
  /** How many seconds the track covers at most. */
  seconds = Infinity;

  #playhead;
  #layer = find(this.element, ".marks");
  #tip = find(this.element, ".tip");
  /** @type {{mark: Mark, element: HTMLElement}[]} */
  #marks = [];
  /** @type {{x: number, mark: Mark | undefined, isDrag: boolean} | null} */
  #press = null;
  /** @type {number | null} the handle follows the pointer at once, ahead of the picture */
  #aim = null;
  /** The span for which the marks were last placed. */
  #placed = "";

  /**
   * @param {Playhead} playhead
   * @param {(direction: number, many: boolean) => void} step
   */
  constructor(playhead, step) {
    this.#playhead = playhead;
    const { element } = this;
    element.addEventListener("pointerdown", (event) => this.#beginPress(event));
    element.addEventListener("pointermove", (event) => this.#movePointer(event));
    element.addEventListener("pointerup", () => this.#endPress(true));
    element.addEventListener("pointercancel", () => this.#endPress(false));
    element.addEventListener("pointerleave", () => (this.#tip.hidden = true));
    element.addEventListener("keydown", (event) => {
      if (!this.#isUsable) return;
      handleKey(event, {
        ArrowLeft: () => step(-1, event.shiftKey),
        ArrowRight: () => step(1, event.shiftKey),
        ArrowUp: () => this.#goToMark(1),
        ArrowDown: () => this.#goToMark(-1),
        PageUp: () => this.#page(1),
        PageDown: () => this.#page(-1),
        Home: () => playhead.history && playhead.goTo(playhead.history.first.at),
        End: () => playhead.goToPresent(),
      });
    });
  }

  /** @param {Mark[]} marks in the order of their times */
  setMarks(marks) {
    this.#marks = marks.map((mark) => ({
      mark, element: make("i", { class: mark.kind, "data-severity": mark.severity ?? "" }),
    }));
    this.#layer.replaceChildren(...this.#marks.map(({ element }) => element));
    this.#placed = "";
    this.draw();
  }

  /** The mark that is at the moment shown, if there is one. */
  get markShown() {
    return this.#marks.find(({ mark }) => mark.at === this.#playhead.shown?.at)?.mark;
  }

  draw() {
    const { isBusy, isPast } = this.#playhead;
    if (!this.#press && (!isBusy || !isPast)) this.#aim = null;
    // The scale must not change under the pointer.
    if (!this.#press) this.span = this.#chooseSpan();
    const { from, to } = this.span;
    const time = this.#aim ?? this.#time;
    this.element.style.setProperty("--at", String(isPast ? this.#partOf(time) : 1));
    Object.assign(this.element,
      { ariaValueMin: String(from), ariaValueMax: String(to), ariaValueNow: String(time) });
    if (this.#placed === `${from} ${to}`) return;
    this.#placed = `${from} ${to}`;
    for (const { mark, element } of this.#marks) {
      element.hidden = mark.time < from || mark.time > to;
      element.style.left = `${this.#partOf(mark.time) * 100}%`;
    }
  }

  get #isUsable() {
    return this.element.ariaDisabled !== "true";
  }

  get #time() {
    return (this.#playhead.shown ?? this.#playhead.history?.last)?.time ?? 0;
  }

  /** A short span stays where it is for as long as the moment shown lies within it. */
  #chooseSpan() {
    const { history, shown, hertz } = this.#playhead;
    if (!history) return { from: 0, to: 0 };
    const { first, last } = history;
    const length = Math.min(Math.round(this.seconds * hertz), last.time - first.time);
    const { from, to } = this.span;
    const stays = shown && to - from === length && from <= shown.time && shown.time <= to;
    const wanted = stays ? from : Math.round(this.#time - length / 2);
    const start = clamp(wanted, first.time, last.time - length);
    return { from: start, to: start + length };
  }

  /** @param {number} time */
  #partOf(time) {
    const { from, to } = this.span;
    return to > from ? clamp((time - from) / (to - from), 0, 1) : 0;
  }

  /** @param {number} x in the window */
  #timeAt(x) {
    const { left, width } = this.#layer.getBoundingClientRect();
    const { from, to } = this.span;
    return from + Math.round(clamp((x - left) / width, 0, 1) * (to - from));
  }

  /**
   * The nearest of those in reach sideways. Each kind has a height of its own.
   * @param {PointerEvent} event
   */
  #markAt({ clientX, clientY }) {
    const [from, to] = [this.#timeAt(clientX - MARK_REACH), this.#timeAt(clientX + MARK_REACH)];
    /** @param {{element: HTMLElement}} placed */
    const distance = ({ element }) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
    };
    return this.#marks.filter(({ mark }) => from <= mark.time && mark.time <= to)
      .sort((one, other) => distance(one) - distance(other))[0]?.mark;
  }

  /** @param {PointerEvent} event */
  #beginPress(event) {
    if (event.button !== 0 || !event.isPrimary || !this.#isUsable) return;
    this.element.setPointerCapture(event.pointerId);
    this.#press = { x: event.clientX, mark: this.#markAt(event), isDrag: false };
  }

  /** @param {PointerEvent} event */
  #movePointer(event) {
    const press = this.#press;
    if (press && Math.abs(event.clientX - press.x) > DRAG_START) press.isDrag = true;
    if (press?.isDrag) this.#scrubTo(this.#timeAt(event.clientX));
    const mark = press ? undefined : this.#markAt(event);
    this.#tip.hidden = !mark;
    if (!mark) return;
    write(this.#tip, mark.words);
    this.#tip.style.setProperty("--at", String(this.#partOf(mark.time)));
  }

  /** @param {boolean} isMeant false if the browser has taken the touch, to scroll the page */
  #endPress(isMeant) {
    const press = this.#press;
    this.#press = null;
    if (!press || (!press.isDrag && !isMeant)) return;
    if (!press.isDrag && press.mark) this.#playhead.goTo(press.mark.at);
    else this.#settleAt(press.isDrag ? this.#aim ?? this.#time : this.#timeAt(press.x));
  }

  /** @param {number} time */
  #scrubTo(time) {
    this.#playhead.scrubTo(time);
    this.#aim = time;
    this.draw();
  }

  /** @param {number} time */
  #settleAt(time) {
    const playhead = this.#playhead;
    if (!playhead.history) return;
    const { first, last } = playhead.history;
    const { from, to } = this.span;
    // While it was dragged, a live board has run on past the track's end.
    const isWhole = this.seconds * playhead.hertz >= to - from + 1;
    if (time >= last.time || (isWhole && time >= to)) {
      playhead.goToPresent();
      return;
    }
    this.#scrubTo(Math.max(time, first.time));
    const frames = ((last.frame - first.frame) * (to - from)) / (last.time - first.time);
    playhead.stop(frames >= SNAP_FRAMES_MIN);
  }

  /** @param {number} direction */
  #page(direction) {
    const { from, to } = this.span;
    this.#settleAt((this.#aim ?? this.#time) + direction * Math.ceil((to - from) / PAGES));
  }

  /** @param {number} direction */
  #goToMark(direction) {
    const marks = this.#marks.map(({ mark }) => mark);
    if (direction < 0) marks.reverse();
    const { shown } = this.#playhead;
    const time = shown?.time ?? Infinity;
    // Several marks may share a dot, or even a moment.
    const here = marks.map(({ at }) => at).lastIndexOf(shown?.at ?? "");
    const mark = here >= 0 ? marks[here + 1] : marks.find((each) => (direction > 0
      ? each.time >= time : each.time < time));
    if (mark) this.#playhead.goTo(mark.at);
  }
}
