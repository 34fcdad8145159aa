// Asks whether the daemon has a course, and only then fetches the code that shows it.

import { RETRY_MS, ask } from "../core/api.js";
import { setText } from "../core/dom.js";
import { sleep } from "../core/poll.js";
import { ErrorCode } from "../core/tables.js";

/** @import { Extras, Parts } from "../bench/bench.js" */
/** @import { BenchLauncher } from "../bench/launcher.js" */
/** @import { Course } from "./shapes.js" */

/**
 * @param {Parts} parts
 * @param {BenchLauncher} launcher
 * @param {boolean} isGuest the board lets a guest in only while the lecture lasts
 * @returns {Promise<Extras>}
 */
async function load(parts, launcher, isGuest) {
  const { connection } = parts;
  while (!isGuest && connection.state !== "connected") await connection.nextChange();
  if (!isGuest && connection.isWatcher) return {};
  let answer;
  while ((answer = await ask("labs")).obstacle || answer.code === ErrorCode.LIMIT) {
    await sleep(RETRY_MS);
  }
  const course = /** @type {Course | null} */ (answer.body);
  if (!course?.course || course.role === "watch") return {};
  const code = await import("./course.js").catch(() => null);
  if (code) return code.showCourse(parts, launcher, course, answer.nodes);
  setText(document, "#no-bench", "The labs could not be loaded. Reload the page to try again.");
  // The console must not pass its own script off as the lab's draft.
  return new Promise(() => {});
}

/**
 * @param {Parts} parts
 * @param {BenchLauncher} launcher
 */
export function startCourse(parts, launcher) {
  const query = new URLSearchParams(location.search);
  const extras = load(parts, launcher, query.has("lecture"));
  if (query.has("lab") || query.has("lecture")) launcher.extras = extras;
}
