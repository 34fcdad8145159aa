// Which moment of a board the page shows, and the moves from one to another.
//
// One move is under way at a time, and at most one more waits, so a slow link never has a queue.
// The page follows through `connection.moment`, which is set once a moment's picture has come.

import { Disconnected } from "../core/connection.js";
import { explain, nullIfNotFound } from "../core/resources.js";
import { decodePng } from "../screen/picture.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Picture } from "../screen/picture.js" */
/** @import { History, Shown, Unit } from "./shapes.js" */

/**
 * @typedef {object} Move its parts are carried out in this order
 * @property {string} [at] without it, the move starts from what is shown
 * @property {boolean} [snaps] back to the dot on which the picture there was complete
 * @property {{unit: Unit, n: number}} [steps]
 */

/** Playing shows at most 30 pictures a second, and skips what lies between them. */
const PLAY_MS = 33;
/** Stands in for the dot clock of a board that has never had one. */
const USUAL_HERTZ = 25175000;

/**
 * Sends "change" when any of its fields has changed.
 *
 *   present --goTo, step--> still <--> scrubbing or playing; from any --goToPresent--> present
 */
export class Playhead extends EventTarget {
  /** @type {"present" | "still" | "scrubbing" | "playing"} */
  state = "present";
  /** @type {Shown | null} null until the first picture of the past has come */
  shown = null;
  /** @type {History | null} null if there is no board */
  history = null;
  /** How many of the board's seconds are played in one. Below 0 it plays backwards. */
  speed = 1;
  /** The latest dot clock that was seen. It turns dots into seconds. */
  hertz = USUAL_HERTZ;
  isBusy = false;

  #connection;
  #picture;
  #notify;
  /** @type {Move | null} */
  #next = null;
  /** Grows with each return to the present, which cancels the move that is under way. */
  #generation = 0;
  /** How far playing has come, in dots and by the browser's clock. */
  #played = { time: 0, ms: 0 };
  #playTimer = 0;
  /** The monitor that `shown` was fetched for. */
  #monitor = "";

  /**
   * @param {Connection} connection
   * @param {Picture} picture
   * @param {(words: string) => void} notify is told why it has not done what it was asked to
   */
  constructor(connection, picture, notify) {
    super();
    this.#connection = connection;
    this.#picture = picture;
    this.#notify = notify;
    connection.onWrite = () => this.goToPresent();
    connection.addEventListener("change", () => this.#work());
    picture.addEventListener("monitor", () => {
      if (!this.isPast) return;
      this.#next ??= {};
      this.#work();
    });
    document.addEventListener("visibilitychange", () => {
      if (this.state === "playing") this.stop();
    });
  }

  get isPast() {
    return this.state !== "present";
  }

  get isMoving() {
    return this.state === "scrubbing" || this.state === "playing";
  }

  /** Reads `history`. If the past has been replaced, it returns to the present and says so. */
  async readHistory() {
    const before = this.history;
    try {
      this.history = await this.#connection.getJson("history").catch(nullIfNotFound);
    } catch (error) {
      explain(error);
      return;
    }
    if (before && this.isPast && this.history?.era !== before.era) {
      this.goToPresent();
      this.#notify(!this.history ? "The board was deleted, and its past with it."
        : "The board was reset, loaded or rewound, or the daemon restarted, which replaced the " +
          "past that you were looking at. This is the present.");
    }
    this.#changed();
  }

  /** @param {string} at a moment */
  goTo(at) {
    this.#ask("still", { at });
  }

  /**
   * Steps that wait are sent as one.
   * @param {Unit} unit
   * @param {number} n below 0 is back
   */
  step(unit, n) {
    const waiting = this.#next?.steps;
    const steps = { unit, n: n + (waiting?.unit === unit ? waiting.n : 0) };
    this.#ask("still", { ...this.#next, steps });
  }

  /** @param {number} time in dots; stop() ends the scrubbing */
  scrubTo(time) {
    this.#ask("scrubbing", { at: `dot:${time}` });
  }

  /** @param {number} time in dots */
  playFrom(time) {
    this.#played = { time, ms: performance.now() };
    this.#ask("playing", { at: `dot:${time}` });
  }

  /** @param {boolean} snaps as in a Move */
  stop(snaps = true) {
    if (this.isMoving) this.#ask("still", { ...this.#next, snaps });
  }

  goToPresent() {
    if (!this.isPast) return;
    this.#generation++;
    clearTimeout(this.#playTimer);
    this.state = "present";
    this.#next = this.shown = this.#connection.moment = null;
    this.#picture.freeze(false);
    this.#changed();
  }

  /**
   * @param {Playhead["state"]} state
   * @param {Move} move
   */
  #ask(state, move) {
    clearTimeout(this.#playTimer);
    this.state = state;
    this.#next = move;
    this.#picture.freeze(true);
    this.#changed();
    this.#work();
  }

  /** Without a connection a move waits, as a link's does while the page loads. */
  async #work() {
    if (this.isBusy || !this.#next) return;
    this.isBusy = true;
    try {
      for (let move; this.#connection.state === "connected" && (move = this.#next);) {
        const generation = this.#generation;
        this.#next = null;
        this.#changed();
        await this.#carryOut(move, () => generation === this.#generation)
          .catch((error) => generation === this.#generation && this.#fail(move, error));
      }
    } finally {
      this.isBusy = false;
      this.#changed();
    }
    if (this.state !== "playing" || this.#next) return;
    clearTimeout(this.#playTimer);
    const wait = this.#played.ms + PLAY_MS - performance.now();
    this.#playTimer = setTimeout(() => this.#playOn(), wait);
  }

  /**
   * @param {Move} move
   * @param {() => boolean} isWanted
   */
  async #carryOut({ at = this.shown?.at, snaps, steps }, isWanted) {
    if (at && snaps) at = await this.#startOfFrame(at);
    if (steps?.n) {
      const query = { find: steps.unit, steps: String(steps.n), ...at && { at } };
      const found = await this.#connection.getJson("moment", query);
      if (!isWanted()) return;
      const isEnd = !found.found && !found.next;
      // The same moment, but a link that says "frame:12" is easier to read.
      const name = found.found && steps.unit === "frame" ? `frame:${found.frame}` : found.at;
      at = isEnd && steps.n > 0 ? undefined : name;
      if (at && !found.found) this.#notify(found.text);
    }
    if (!isWanted()) return;
    const isShown = at === this.shown?.at && this.#monitor === this.#picture.monitor;
    if (!at) this.goToPresent();
    else if (!isShown) await this.#show(at, isWanted);
  }

  /**
   * The moment itself, if there was no signal then, or its frame began out of reach.
   * @param {string} at
   */
  async #startOfFrame(at) {
    const [{ frames }, { signal }] = await Promise.all([
      this.#connection.getJson("state", { at }), this.#connection.getJson("timing", { at })]);
    return signal && frames > (this.history?.first.frame ?? 0) ? `frame:${frames}` : at;
  }

  /**
   * @param {string} at
   * @param {() => boolean} isWanted
   */
  async #show(at, isWanted) {
    const { monitor } = this.#picture;
    const [{ time, frames, beam, ports }, image] = await Promise.all([
      this.#connection.getJson("state", { at }),
      this.#connection.get(this.#picture.resource({ at })).then(decodePng, nullIfNotFound)]);
    if (isWanted()) {
      this.hertz = ports.board_clock || this.hertz;
      this.shown = { at, time, frame: frames, beam };
      this.#connection.moment = at;
      this.#monitor = monitor;
      this.#picture.showStill(image, monitor);
    }
    image?.close();
  }

  #playOn() {
    if (!this.history) return;
    const { first, last } = this.history;
    const ms = performance.now();
    const time = this.#played.time + ((ms - this.#played.ms) / 1000) * this.hertz * this.speed;
    this.#played = { time, ms };
    if (time >= last.time && this.speed > 0) this.goToPresent();
    else if (time <= first.time && this.speed < 0) this.goTo(first.at);
    else this.#ask("playing", { at: `dot:${Math.round(time)}` });
  }

  /**
   * @param {Move} move
   * @param {unknown} error
   */
  #fail(move, error) {
    if (this.state === "playing") this.state = "still";
    if (error instanceof Disconnected) {
      this.#next ??= move;
      return;
    }
    const why = explain(error);
    if (!this.shown && !this.#next) this.goToPresent();
    this.#notify(why);
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
