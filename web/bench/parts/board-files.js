// Tells a script from a snapshot or a recording, reads a script's text, and loads the others.

import { withUnixLines } from "../../core/format.js";
import { readInfo } from "../../core/resources.js";
import { Type } from "../../core/tables.js";

/** @import { Bench } from "../bench.js" */

/**
 * The panel that takes a file: by its first bytes, or else by its name.
 * @param {File} file
 * @returns {Promise<"console" | "files">}
 */
export async function panelFor(file) {
  const start = await file.slice(0, 8).text().catch(() => "");
  if (/^RSTR(SNAP|RECD)/.test(start)) return "files";
  return /\.(rast|asm|txt)$|^[^.]*$/i.test(file.name) ? "console" : "files";
}

/**
 * In the encodings that editors save in, and with the line ends that a text area gives.
 * @param {File} file
 * @returns {Promise<string | null>} null if it cannot be read, or is not text
 */
export async function textOf(file) {
  const buffer = await file.arrayBuffer().catch(() => null);
  if (!buffer) return null;
  const bytes = new Uint8Array(buffer);
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  let text = new TextDecoder(marked).decode(bytes);
  if (!marked && text.includes("\uFFFD")) text = new TextDecoder("windows-1252").decode(bytes);
  return text.includes("\0") ? null : withUnixLines(text);
}

/**
 * A live board would draw over the file's last frame at once, so it is paused first.
 * @param {Bench} bench
 * @param {Uint8Array} file
 */
export async function restorePaused({ connection, pause }, file) {
  const restore = () => connection.withSide((side) => side.request(Type.RESTORE, file));
  let info = await readInfo(connection);
  if (!info) {
    await restore(); // only a board can be paused, and a file that is refused must not make one
    info = await readInfo(connection);
  }
  const pauses = info?.clock === "live";
  if (pauses) await pause.start();
  try {
    await restore();
  } catch (error) {
    if (pauses && pause.connection) pause.resume();
    throw error;
  }
}
