// Keeps the daemon's list of this page's breakpoints up to date. A list belongs to one socket and
// ends with it, so the page's connection needs it after each reconnect, and so does each pause's.

import { Disconnected } from "../../core/connection.js";
import { localStore } from "../../core/storage.js";
import { Type } from "../../core/tables.js";
import { encodeBreakpoints } from "../../core/wire.js";

/** @import { Connection } from "../../core/connection.js" */
/** @import { Range } from "../../core/wire.js" */
/** @import { Bench } from "../bench.js" */

export class BreakpointSender {
  #bench;
  #wanted;
  #key;
  /** A hit pauses the board for one tab, which should be the one that was used last. */
  #isInCharge = false;
  /** @type {WeakMap<Connection, {list: string, done: Promise<unknown>}>} */
  #sent = new WeakMap();

  /**
   * @param {Bench} bench
   * @param {() => Range[]} wanted
   */
  constructor(bench, wanted) {
    this.#bench = bench;
    this.#wanted = wanted;
    this.#key = `rasterd debugging tab ${bench.parts.url.pathname}`;
    bench.connection.addEventListener("change", () => {
      this.#sent.delete(bench.connection);
      this.send();
    });
    bench.pause.addEventListener("change", () => this.send());
    for (const type of ["focus", "pointerdown", "keydown"]) {
      addEventListener(type, () => this.takeCharge(), { capture: type !== "focus" });
    }
    addEventListener("storage", ({ key }) => {
      if (key !== this.#key) return;
      this.#isInCharge = false;
      this.send();
    });
  }

  takeCharge() {
    if (this.#isInCharge) return;
    this.#isInCharge = true;
    localStore.write(this.#key, String(Math.random()));
    this.send();
  }

  /** Resolves when the daemon has the list, or the connection is lost. */
  async send() {
    const { connection, pause, isOpen, drives } = this.#bench;
    const wanted = isOpen && drives ? this.#wanted() : [];
    await Promise.all([this.#sendOn(connection, this.#isInCharge ? wanted : []),
      this.#sendOn(pause.connection, wanted)]);
  }

  /**
   * @param {Connection | null} connection
   * @param {Range[]} ranges
   */
  #sendOn(connection, ranges) {
    if (connection?.state !== "connected") return null;
    const payload = encodeBreakpoints(ranges);
    const last = this.#sent.get(connection);
    if (payload.join() === (last?.list ?? "")) return last?.done;
    const done = connection.request(Type.BREAKPOINTS, payload).catch((error) => {
      // After a refusal, such as for want of memory, the next reading of the board tries again.
      if (!(error instanceof Disconnected)) this.#sent.set(connection, { list: "refused", done });
    });
    this.#sent.set(connection, { list: payload.join(), done });
    return done;
  }
}
