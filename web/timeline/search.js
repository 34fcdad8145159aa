// "When did this pixel last change?" and "When did the screen go black?"

import { decodeJson } from "../core/wire.js";

/** @import { Offer } from "./message.js" */
/** @import { Found } from "./shapes.js" */
/** @import { Tools } from "./timeline.js" */

/**
 * Searches back from the moment shown, goes to what it finds, and says what that is.
 * @param {Tools} tools
 * @param {string} query of the resource `moment`
 */
export async function search(tools, query) {
  const { connection, playhead, message, openBench } = tools;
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
  if (line) offers.push([`Show line ${line}`, () => openBench("console", { line, origin })]);
  if (cause?.kind === "blink" && query.includes("find=pixel")) {
    offers.push(["Pass over blinking", () => search(tools, `${query}&blinks=0`)]);
  }
  if (next) offers.push(["Search further", () => search(tools, next)]);
  if (found) playhead.goTo(at);
  message.say(text, { offers });
}
