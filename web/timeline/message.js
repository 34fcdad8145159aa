// The box above the track: the answer to a search, or why something was not done.

import { find, make, onPress, write } from "../core/dom.js";
import { explain } from "../core/resources.js";

/** @import { Connection } from "../core/connection.js" */

/** @typedef {[label: string, action: () => void]} Offer */

export class Message {
  #box = find(document, "#timeline-message");
  #words = find(this.#box, "p");
  #offers = find(this.#box, ".offers");
  /** @type {(() => void) | undefined} */
  #cancel;

  constructor() {
    onPress(find(this.#box, ".close"), () => this.clear());
  }

  /**
   * @param {string} words
   * @param {{failed?: boolean, offers?: Offer[], cancel?: () => void}} [more] `cancel` is called
   *   when this message is closed or replaced
   */
  say(words, { failed = false, offers = [], cancel } = {}) {
    const cancelEarlier = this.#cancel;
    this.#cancel = cancel;
    cancelEarlier?.();
    // The button that has the focus is about to go.
    if (this.#box.matches(":focus-within")) find(document, "#track").focus();
    write(this.#words, words);
    this.#box.classList.toggle("failed", failed);
    this.#offers.replaceChildren(...offers.map(([label, action]) =>
      onPress(make("button", { type: "button" }, label), action)));
  }

  clear() {
    this.say("");
  }

  /** An answer stays, for somebody who steps on from what was found. */
  dismissFailure() {
    if (this.#box.classList.contains("failed")) this.clear();
  }

  /**
   * Shows `words` while a long request runs on a socket of its own. To close or replace the
   * message calls the request off.
   * @param {Connection} connection
   * @param {string} words
   * @param {string} resource
   * @returns the resource, or null if it was called off or has failed, which the message then says
   */
  async fetchWhileShown(connection, words, resource) {
    const calledOff = new AbortController();
    const { signal } = calledOff;
    this.say(words, { cancel: () => calledOff.abort() });
    try {
      const bytes = await connection.withSide(async (side) => {
        signal.addEventListener("abort", () => side.close());
        return signal.aborted ? null : side.get(resource);
      });
      return signal.aborted ? null : bytes;
    } catch (error) {
      const why = explain(error);
      if (!signal.aborted) this.say(why, { failed: true });
      return null;
    }
  }
}
