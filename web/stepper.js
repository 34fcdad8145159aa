// The keys under the screen while the bench is open: pause, step, and what a click does.

import { BeamView, locateBeam } from "./beam.js";
import { Disconnected } from "./connection.js";
import { find, make, onSight } from "./dom.js";
import { count } from "./format.js";
import { Pointer } from "./pointer.js";
import { execOnBoard, explain, readState, showsText } from "./resources.js";
import { button, report } from "./widgets.js";
import { Type, Until, encodePen, encodeRun } from "./wire.js";

/** @import { Bench } from "./bench.js" */
/** @import { Connection } from "./connection.js" */
/** @import { Status, Timing } from "./status.js" */

/** @typedef {"frame" | "line" | "character"} Unit */

/** With Shift. */
const STRIDE = 16;
/** The VDG's cell, which does for the bitmap too. */
const CELL_DOTS = 8;
/** A key that repeats faster than the daemon answers must not run on after it is let go. */
const STEPS_WAITING_MAX = 4;

/**
 * @param {Connection} line
 * @param {Unit} unit
 * @param {number} n
 */
async function encodeStep(line, unit, n) {
  if (unit === "frame") return encodeRun(Until.FRAMES, n);
  const state = await readState(line);
  if (unit === "character") {
    return encodeRun(Until.DOTS, n * (showsText(state) ? state.shifter.rclk : CELL_DOTS));
  }
  const { signal, line_dots: dots } = /** @type {Timing} */ (await line.getJson("timing"));
  // Nobody wants to press a key for each line of the vertical blanking.
  return signal && !state.beam.drawing && state.beam.y === null
    ? encodeRun(Until.ROW, 0) : encodeRun(Until.DOTS, n * dots);
}

export class Stepper {
  #bench;
  #root = find(document, "#stepper", HTMLElement);
  #beam;
  #report = report();
  #pause = button("Pause", () => this.#toggle(), {
    id: "pause", "data-keys": "p", "aria-keyshortcuts": "P",
    title: "Hold the board's clock, or let it go (P)",
  });
  #pen = button("Light pen", () => this.#togglePen(), {
    id: "pen", "aria-pressed": "false", title: "Make the pointer the 8275's light pen",
  });
  #steps = [this.#stepKey("frame", "n"), this.#stepKey("line", "l"),
    this.#stepKey("character", "c")];
  #queue = Promise.resolve();
  #waiting = 0;
  #penInHand = false;
  #seen = false;
  /** Why the last key did nothing. It stays until the next. */
  #failure = "";

  /** @param {Bench} bench */
  constructor(bench) {
    this.#bench = bench;
    const glass = find(document, ".glass", HTMLElement);
    this.#beam = new BeamView(glass, bench.parts);
    this.pointer = new Pointer(glass, bench.parts.picture, (pixel, dragged) => {
      if (this.#penInHand) this.firePen(pixel);
      else if (!dragged) bench.show("pixel", { pixel });
    });
    const steps = make("div", { class: "choice", role: "group", "aria-label": "Step by" },
      ...this.#steps);
    this.#root.append(this.#pause, steps, this.#pen, this.#report.element);
    bench.hold.addEventListener("change", () => {
      this.#pause.textContent = bench.hold.line ? "Resume" : "Pause";
      this.#pause.classList.toggle("primary", bench.hold.line !== null);
      if (!bench.hold.line) this.#beam.hide();
    });
    onSight(find(document, "#viewport", HTMLElement), (seen) => (this.#seen = seen));
  }

  /** @param {boolean} open */
  setOpen(open) {
    this.#root.hidden = !open;
    this.pointer.enable(open);
    if (!open) this.#beam.hide();
  }

  /** @param {{x: number, y: number}} pixel */
  firePen({ x, y }) {
    if (!this.#penInHand) this.#togglePen();
    this.#enqueue(() => execOnBoard(this.#bench.connection, encodePen(x, y)));
  }

  /** @param {Status} status */
  async refresh(status) {
    if (this.#root.hidden || !this.#seen) return;
    for (const key of [this.#pause, this.#pen, ...this.#steps]) {
      key.setAttribute("aria-disabled", String(status.clock === null));
    }
    if (this.#bench.hold.line && status.clock !== "held") await this.#bench.hold.verify();
    try {
      const words = [await this.#showBeam(status), await this.#describePen(status)].join(" ");
      const idle = this.#bench.parts.picture.state === "shown"
        ? "Click a pixel to see where it came from." : "";
      this.#report.say(this.#failure || words.trim() || idle, this.#failure !== "");
    } catch (error) {
      this.#report.say(explain(error), true);
    }
  }

  /** @param {Status} status */
  async #showBeam({ clock, timing }) {
    const { connection, hold } = this.#bench;
    if (!timing?.signal || !(clock === "held" || hold.line)) {
      this.#beam.hide();
      return hold.line ? "Paused, with no signal." : "";
    }
    const state = await readState(connection);
    const place = await locateBeam(connection, state, timing);
    const line = hold.line;
    await this.#beam.show(state, timing, place);
    if (line !== hold.line || this.#root.hidden) this.#beam.hide();
    const { x, y, vblank } = state.beam;
    const row = place && !vblank ? ` after row ${place.y}` : "";
    const where = x !== null ? `at x ${x}, row ${y}`
      : `in ${vblank ? "vertical" : "horizontal"} blanking${row}`;
    return `${line ? "Paused" : "Held by another client"} ${where} · ` +
      `${count(state.frames, "frame")} · dot ${state.time.toLocaleString("en")}.`;
  }

  /** @param {Status} status */
  async #describePen({ clock }) {
    if (!this.#penInHand || clock === null) return "";
    const { light_pen: { column, row }, flags } = (await readState(this.#bench.connection)).crtc;
    return `Light pen: column ${column}, row ${row}; LP is ${flags.LP ? "set" : "clear"}.`;
  }

  /**
   * @param {Unit} unit
   * @param {string} key
   */
  #stepKey(unit, key) {
    const label = `+ ${unit.replace(/^./, (letter) => letter.toUpperCase())}`;
    return button(label, ({ shiftKey }) => this.#step(unit, shiftKey ? STRIDE : 1), {
      id: `step-${unit}`, "data-keys": key, "data-repeats": "", "aria-label": `Step a ${unit}`,
      "aria-keyshortcuts": key.toUpperCase(),
      title: `Pause, and step one ${unit} (${key.toUpperCase()}); with Shift, ${STRIDE}`,
    });
  }

  /**
   * @param {Unit} unit
   * @param {number} n
   */
  #step(unit, n) {
    const { hold } = this.#bench;
    this.#enqueue(async () => {
      if (!hold.line) await hold.take();
      const { line } = hold;
      await line?.request(Type.EXEC, await encodeStep(line, unit, n));
    });
  }

  #toggle() {
    const { hold } = this.#bench;
    this.#failure = "";
    if (hold.line) hold.release();
    else this.#enqueue(() => hold.take());
  }

  #togglePen() {
    this.#penInHand = !this.#penInHand;
    this.#pen.setAttribute("aria-pressed", String(this.#penInHand));
    this.#bench.parts.hurry();
  }

  /** @param {() => Promise<unknown>} action */
  #enqueue(action) {
    if (this.#waiting >= STEPS_WAITING_MAX) return;
    this.#waiting++;
    this.#queue = this.#queue.then(async () => {
      this.#failure = "";
      try {
        await action();
      } catch (error) {
        // Resume cuts a step short, and the lamp tells of any other loss.
        if (!(error instanceof Disconnected)) this.#failure = explain(error);
      }
      this.#waiting--;
      this.#bench.parts.hurry();
    });
  }
}
