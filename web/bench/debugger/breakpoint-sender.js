// Keeps the daemon's list of this page's breakpoints up to date. A list belongs to one socket and
// ends with it, so the page's connection needs it after each reconnect, and so does each pause's.

import { Disconnected } from "../../core/connection.js";
import { localStore } from "../../core/storage.js";
import { Type } from "../../core/tables.js";
import { encodeBreakpoints } from "../../core/wire.js";

/** @import { Connection } from "../../core/connection.js" */
/** @import { Range } from "../../core/wire.js" */
/** @import { Bench } from "../bench.js" */

/**
 * @param {Bench} bench
 * @param {() => Range[]} wanted
 */
export function breakpointSender(bench, wanted) {
  const chargeKey = `rasterd debugging tab ${bench.parts.url.pathname}`;
  /** A hit pauses the board for one tab, which should be the one that was used last. */
  let isInCharge = false;
  /** @type {WeakMap<Connection, {list: string, done: Promise<unknown>}>} */
  const sent = new WeakMap();

  /**
   * @param {Connection | null} connection
   * @param {Range[]} ranges
   */
  function sendOn(connection, ranges) {
    if (connection?.state !== "connected") return null;
    const payload = encodeBreakpoints(ranges);
    const last = sent.get(connection);
    if (payload.join() === (last?.list ?? "")) return last?.done;
    const done = connection.request(Type.BREAKPOINTS, payload).catch((error) => {
      // After a refusal, such as for want of memory, the next reading of the board tries again.
      if (!(error instanceof Disconnected)) sent.set(connection, { list: "refused", done });
    });
    sent.set(connection, { list: payload.join(), done });
    return done;
  }

  /** Resolves when the daemon has the list, or the connection is lost. */
  async function send() {
    const ranges = bench.isOpen && bench.drives ? wanted() : [];
    await Promise.all([sendOn(bench.connection, isInCharge ? ranges : []),
      sendOn(bench.pause.connection, ranges)]);
  }

  function takeCharge() {
    if (isInCharge) return;
    isInCharge = true;
    localStore.write(chargeKey, String(Math.random()));
    send();
  }

  bench.connection.addEventListener("change", () => {
    sent.delete(bench.connection);
    send();
  });
  bench.pause.addEventListener("change", send);
  for (const type of ["focus", "pointerdown", "keydown"]) {
    addEventListener(type, takeCharge, { capture: type !== "focus" });
  }
  addEventListener("storage", ({ key }) => {
    if (key !== chargeKey) return;
    isInCharge = false;
    send();
  });
  return { send, takeCharge };
}
