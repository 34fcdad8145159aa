// Pause: the held clock, on a connection of its own, since closing that is what ends it.

import { CLOCK_HELD, Type } from "./wire.js";

/** @import { Connection } from "./connection.js" */

/** Sends "change" when the board has been paused or let go. */
export class Hold extends EventTarget {
  /**
   * While the board is paused, only this connection's RUNs move it.
   * @type {Connection | null}
   */
  line = null;

  #connection;
  /** Counts the changes of mind, so that a pause still on its way can be called off. */
  #turn = 0;

  /** @param {Connection} connection */
  constructor(connection) {
    super();
    this.#connection = connection;
  }

  /** Taken again, the clock passes to a new connection, and whatever ran on the old one ends. */
  async take() {
    const turn = ++this.#turn;
    const line = await this.#connection.openAside();
    try {
      await line.get("info"); // CLOCK would make a board that does not exist
      await line.request(Type.CLOCK, Uint8Array.of(CLOCK_HELD));
      if (turn === this.#turn) this.#passTo(line);
    } finally {
      if (line !== this.line) line.close();
    }
  }

  release() {
    this.#turn++;
    if (this.line) this.#passTo(null);
  }

  /** Lets go if another client has set the clock, or deleted the board. */
  async verify() {
    const { line } = this;
    const info = await this.#connection.getJson("info").catch(() => null);
    const clock = /** @type {{clock: string} | null} */ (info)?.clock;
    if (line === this.line && clock !== "held") this.release();
  }

  /** @param {Connection | null} line */
  #passTo(line) {
    const old = this.line;
    this.line = line;
    old?.close();
    line?.addEventListener("change", () => {
      if (line === this.line) this.release();
    });
    // Only by then has the daemon put the earlier clock back.
    line?.addEventListener("gone", () => this.dispatchEvent(new Event("change")));
    this.dispatchEvent(new Event("change"));
  }
}
