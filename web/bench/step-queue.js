// Carries out steps, light pen clicks and the debugger's orders in turn, however slow the link is.
//
// No step is dropped. Waiting steps of the same unit are sent as one, so that the board never lags
// far behind a key that repeats. Of the pen's waiting places only the last counts, as on the board.

import { Disconnected } from "../core/connection.js";
import { clamp } from "../core/format.js";
import { explain, showsText } from "../core/resources.js";
import { Type, Until } from "../core/tables.js";
import { encodePen, encodeRun } from "../core/wire.js";
import { locateBeam } from "./parts/beam.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Bench } from "./bench.js" */
/** @import { Point } from "./parts/pointer.js" */

/**
 * @typedef {"frame" | "line" | "character"} Unit
 * @typedef {{kind: Unit, n: number} |
 *   {kind: "paused" | "at once" | "pen", operations: Uint8Array}} Action
 */

/** The VDG's cell, which does for the bitmap too. */
const CELL_DOTS = 8;

/**
 * A RUN for as many of n steps as are alike.
 * @param {Connection} side
 * @param {Unit} unit
 * @param {number} n
 */
async function planSteps(side, unit, n) {
  if (unit === "frame") return { run: encodeRun(Until.FRAMES, n), steps: n };
  const [state, timing] = await Promise.all([side.getJson("state"), side.getJson("timing")]);
  /** @type {(steps: number, dots: number) => {run: Uint8Array, steps: number}} */
  const byDots = (steps, dots) => ({ run: encodeRun(Until.DOTS, steps * dots), steps });
  if (unit === "character") return byDots(n, showsText(state) ? state.shifter.rclk : CELL_DOTS);
  if (!timing.signal) return byDots(n, timing.line_dots);

  // Nobody wants to press a key for each line of the vertical blanking.
  const { beam, first_row: first } = state;
  if (beam.y === null && !beam.drawing) return { run: encodeRun(Until.ROW, first), steps: 1 };
  if (beam.y === null && beam.vblank && timing.interlaced) {
    return { run: encodeRun(Until.ROW, 1 - first), steps: 1 };
  }
  const place = n > 1 ? await locateBeam(side, state, timing) : null;
  const linesLeft = place ? (timing.height - place.y) >> Number(timing.interlaced) : 1;
  return byDots(clamp(n, 1, linesLeft), timing.line_dots);
}

export class StepQueue {
  /** Why the last action was not carried out. It stays until the next. */
  failure = "";

  #bench;
  /** @type {Action[]} */
  #waiting = [];
  #busy = false;

  /** @param {Bench} bench */
  constructor(bench) {
    this.#bench = bench;
    // However the pause ends, a step that is left over must not bring it back.
    bench.pause.addEventListener("change", () => {
      if (bench.pause.isWanted) return;
      this.#waiting = this.#waiting.filter(({ kind }) => kind === "pen" || kind === "at once");
    });
  }

  get isBusy() {
    return this.#busy;
  }

  /** Pauses without a step. */
  pause() {
    this.failure = "";
    this.#bench.pause.start().catch((error) => this.#fail(error));
  }

  /**
   * Pauses first.
   * @param {Unit} unit
   * @param {number} n
   */
  step(unit, n) {
    this.#ensurePause();
    const last = this.#waiting.at(-1);
    if (last?.kind === unit) last.n += n;
    else this.#waiting.push({ kind: unit, n });
    this.#work();
  }

  /**
   * Pauses first.
   * @param {Uint8Array} operations
   */
  send(operations) {
    this.#ensurePause();
    this.#waiting.push({ kind: "paused", operations });
    this.#work();
  }

  /**
   * Leaves the clock as it is.
   * @param {Uint8Array} operations none of which may wait
   */
  apply(operations) {
    this.#waiting.push({ kind: "at once", operations });
    this.#work();
  }

  /** @param {Point} place */
  firePen(place) {
    if (this.#waiting.at(-1)?.kind === "pen") this.#waiting.pop();
    this.#waiting.push({ kind: "pen", operations: encodePen(place.x, place.y) });
    this.#work();
  }

  #ensurePause() {
    this.#bench.pause.warning = "";
    if (!this.#bench.pause.isWanted) this.pause();
  }

  async #work() {
    this.failure = "";
    if (this.#busy) return;
    this.#busy = true;
    try {
      for (let action; (action = this.#waiting.shift());) {
        await this.#carryOut(action).catch((error) => this.#fail(error));
        this.#bench.parts.pollNow();
      }
    } finally {
      this.#busy = false;
    }
  }

  /** @param {Action} action */
  async #carryOut(action) {
    const { connection, pause } = this.#bench;
    if ("operations" in action) {
      if (action.kind !== "paused") await connection.get("info"); // EXEC would make a missing board
      const way = action.kind === "paused" ? await pause.settled() : connection;
      await way?.request(Type.EXEC, action.operations);
      return;
    }
    const side = await pause.settled();
    // A breakpoint ends a run of steps.
    for (let left = action.n, { hit } = pause; side && left > 0 && hit === pause.hit;) {
      const { run, steps } = await planSteps(side, action.kind, left);
      await side.request(Type.EXEC, run);
      left -= steps;
    }
  }

  /** @param {unknown} error */
  #fail(error) {
    // Resume cuts a step short, and the pause tells of any other loss.
    if (!(error instanceof Disconnected)) this.failure = explain(error);
    this.#bench.parts.pollNow();
  }
}
