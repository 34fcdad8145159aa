// Sends keys to a board, in order, and no faster than it can take them.
//
// They go on the page's own connection, on which no request that waits is ever sent.

import { sleep } from "../core/poll.js";
import { explain, nullIfFailed } from "../core/resources.js";
import { Key, Limit, Type } from "../core/tables.js";
import { decodeOutcome, encodeKey, encodeType } from "../core/wire.js";

/** @import { Connection } from "../core/connection.js" */

/** So few keys are typed without asking how full the board's queue is. */
const SHORT_TEXT = 16;
const ASK_AGAIN_MS = 100;
/** How long a Radio-86RK's monitor needs to notice a key, and that all are up. */
const DOWN_MS = 70;
const UP_MS = 25;
const SEEN_WAIT_MAX_MS = 2000;

/** Sends "change" when `backlog` or `failure` has changed. */
export class KeySender extends EventTarget {
  /** The dot clock of a board whose programs scan the keys, and so miss a brief one; or else 0. */
  scanHz = 0;
  /** @type {number[]} text for which the board's queue has no room yet */
  backlog = [];
  /** Why the latest key did not arrive, or "". */
  failure = "";

  #connection;
  /** @type {Set<number>} the keys that the board may take to be down */
  #down = new Set();
  /** Settles when the next operation may be sent. */
  #turn = Promise.resolve();
  #feeding = false;

  /** @param {Connection} connection */
  constructor(connection) {
    super();
    this.#connection = connection;
  }

  /**
   * While there is a backlog, a key joins its end, and Escape drops it.
   * @param {number} code
   */
  press(code) {
    if (this.backlog.length > 0) {
      if (code === Key.ESCAPE) this.dropBacklog();
      else if (code < Key.SHIFT) this.type([code]);
      return;
    }
    this.#inTurn(async () => {
      this.#down.add(code);
      await this.#letItBeSeen(code, this.#send(encodeKey(code, true)), DOWN_MS);
    });
  }

  /**
   * Without a connection the key stays down, until releaseAll() is called with one.
   * @param {number} code
   */
  release(code) {
    this.#inTurn(async () => {
      if (this.#connection.state !== "connected" || !this.#down.delete(code)) return;
      const sent = this.#send(encodeKey(code, false));
      sent.then((time) => time ?? this.#down.add(code));
      await this.#letItBeSeen(code, sent, this.#down.size > 0 ? DOWN_MS : UP_MS);
    });
  }

  /** @param {number[]} [except] */
  releaseAll(except = []) {
    this.#inTurn(async () => {
      for (const code of this.#down) if (!except.includes(code)) this.release(code);
    });
  }

  /** For a page that is closing. It cannot wait its turn, and a second message may be lost. */
  releaseAllNow() {
    const operations = [...this.#down].flatMap((code) => [...encodeKey(code, false)]);
    if (operations.length > 0) this.#send(Uint8Array.from(operations));
  }

  /** For a board that has lost its keyboard, where any key would fit one again. */
  forget() {
    this.#down.clear();
    this.dropBacklog();
  }

  /** @param {number[]} codes */
  type(codes) {
    if (codes.length === 0) return;
    if (codes.length <= SHORT_TEXT && this.backlog.length === 0) {
      this.#inTurn(async () => void this.#send(encodeType(codes)));
      return;
    }
    this.backlog = this.backlog.concat(codes);
    if (!this.#feeding) this.#feed();
  }

  dropBacklog() {
    this.backlog = [];
    this.dispatchEvent(new Event("change"));
  }

  /** Keeps the board's queue nearly full, until the backlog is gone. */
  async #feed() {
    this.#feeding = true;
    try {
      await this.#turn;
      while (this.backlog.length > 0) {
        const keyboard = await this.#connection.getJson("keyboard");
        if (!keyboard.fitted) break;
        const codes = this.backlog.splice(0, Limit.WAITING_KEYS - SHORT_TEXT - keyboard.waiting);
        this.dispatchEvent(new Event("change"));
        if (codes.length > 0) await this.#connection.request(Type.EXEC, encodeType(codes));
        if (this.backlog.length > 0) await sleep(ASK_AGAIN_MS);
      }
    } catch (error) {
      this.failure = `The rest of the text was not typed. ${explain(error)}`;
    } finally {
      this.#feeding = false;
      this.dropBacklog();
    }
  }

  /**
   * Leaves the matrix as it is for so long. That is by the board's own time, since a busy network
   * or daemon can bring two changes together.
   * @param {number} code
   * @param {Promise<number | null>} sent
   * @param {number} ms
   */
  async #letItBeSeen(code, sent, ms) {
    if (this.scanHz === 0 || code === Key.SHIFT || code === Key.CTRL) return;
    const giveUp = performance.now() + SEEN_WAIT_MAX_MS;
    const [began] = await Promise.all([sent, sleep(ms)]);
    while (began !== null && performance.now() < giveUp) {
      const info = await this.#connection.getJson("info").catch(nullIfFailed);
      const left = info?.clock === "live" ? ms - (1000 * (info.time - began)) / this.scanHz : 0;
      if (left <= 0) return;
      await sleep(left);
    }
  }

  /** @param {() => Promise<void>} step */
  #inTurn(step) {
    this.#turn = this.#turn.then(step);
  }

  /**
   * @param {Uint8Array} operation
   * @returns the board's time when it arrived, or null if it did not
   */
  async #send(operation) {
    try {
      const { time } = decodeOutcome(await this.#connection.request(Type.EXEC, operation));
      this.failure = "";
      return time;
    } catch (error) {
      this.failure = explain(error);
      return null;
    } finally {
      this.dispatchEvent(new Event("change"));
    }
  }
}
