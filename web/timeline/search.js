// "When did this pixel last change?" and "When did the screen go black?"

import { decodeJson } from "../core/wire.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Message, Offer } from "./message.js" */
/** @import { Playhead } from "./playhead.js" */
/** @import { Found } from "./shapes.js" */

/**
 * @typedef {object} SearchParts
 * @property {Connection} connection
 * @property {Playhead} playhead
 * @property {Message} message
 * @property {(line: number, origin: string) => void} showLine of the program
 */

/**
 * Searches back from the moment shown, goes to what it finds, and says what that is.
 * @param {SearchParts} parts
 * @param {string} query of the resource `moment`
 */
export async function search(parts, query) {
  const { connection, playhead, message, showLine } = parts;
  playhead.stop();
  const reply = await message.fetchWhileShown(connection, "Searching the past…", `moment?${query}`);
  if (!reply) return;
  const { at, found, text, next, shown, cause } = /** @type {Found} */ (decodeJson(reply));
  /** @type {Offer[]} */
  const offers = [];
  if (shown && shown.at !== at) {
    offers.push(["Show the write", () => playhead.goTo(at)],
      [`Show frame ${shown.frame.toLocaleString("en")}`, () => playhead.goTo(shown.at)]);
  }
  const { line, origin } = cause ?? {};
  if (line) {
    offers.push([`Show line ${line}`, () => showLine(line, origin ?? "")]);
  }
  if (cause?.kind === "blink" && query.includes("find=pixel")) {
    offers.push(["Pass over blinking", () => search(parts, `${query}&blinks=0`)]);
  }
  if (next) offers.push(["Search further", () => search(parts, next)]);
  if (found) playhead.goTo(at);
  message.say(text, { offers });
}
