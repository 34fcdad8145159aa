// Relates a text to the program on the board. The lines that made its bytes are looked for in the
// text, wherever editing has moved them.

import { align } from "../../core/align.js";
import { hexDigits } from "../../core/format.js";
import { makesBytes, readLine } from "../editor/language.js";

/** @import { Program } from "../../core/resources.js" */
/** @import { Outline } from "../editor/language.js" */

/**
 * @typedef {Program["lines"][number]} ProgramLine
 * @typedef {{lines: ProgramLine[], codes: string[]}} Origin the lines of one text, in its order
 *
 * @typedef {object} Match
 * @property {Map<number, ProgramLine>} lines by their place in the text, from 1
 * @property {string | null} origin the one that the text is
 * @property {boolean} isExact no instruction or data has been changed, added or removed
 */

/** The source map cuts a long line short, so only this much of it is compared. */
const CODE_MAX = 60;

/** @type {Match} */
export const NO_MATCH = { lines: new Map(), origin: null, isExact: false };

/** @param {Program} program */
export function originsOf({ lines }) {
  /** @type {Map<string, Origin>} */
  const origins = new Map();
  for (const line of lines.filter((each) => !each.stale).sort((a, b) => a.line - b.line)) {
    const origin = origins.get(line.origin) ?? { lines: [], codes: [] };
    origin.lines.push(line);
    origin.codes.push(readLine(line.source, true).code.slice(0, CODE_MAX));
    origins.set(line.origin, origin);
  }
  return origins;
}

/**
 * Any two programs share a few lines, so a text must have half of an origin's to count as its text.
 * @param {Outline} outline
 * @param {Iterable<Origin>} origins
 * @returns {Match}
 */
export function matchText(outline, origins) {
  const own = outline.lines.flatMap((line, row) =>
    (makesBytes(line) ? [{ number: row + 1, code: line.code.slice(0, CODE_MAX) }] : []));
  let best = NO_MATCH;
  for (const { lines, codes } of own.length > 0 ? origins : []) {
    const pairs = align(own.map(({ code }) => code), codes);
    if (pairs.size * 2 < lines.length || pairs.size <= best.lines.size) continue;
    const isExact = pairs.size === lines.length && pairs.size === own.length;
    best = { lines: new Map(), origin: lines[0]?.origin ?? null, isExact };
    own.forEach(({ number }, index) => {
      const line = lines[pairs.get(index) ?? -1];
      if (line) best.lines.set(number, line);
    });
  }
  return best;
}

/**
 * @param {ProgramLine} line
 * @param {number} address
 */
export function covers(line, address) {
  return line.address <= address && address < line.address + line.size;
}

/**
 * @param {Match} match
 * @param {number} address of any byte of the line
 */
export function lineAt({ lines }, address) {
  return [...lines].find(([, line]) => covers(line, address))?.[0];
}

/**
 * A number that changes with anything in a text but its comments and its layout.
 * @param {Outline} outline
 */
export function fingerprintOf({ lines }) {
  let sum = 0;
  for (const { code } of lines.filter((line) => line.code)) {
    for (let at = 0; at <= code.length; at++) sum = (sum * 31 + (code.charCodeAt(at) || 10)) | 0;
  }
  return sum;
}

/**
 * Makes an origin's lines into one *.asm text. Names that it took from elsewhere become constants.
 * @param {string} origin
 * @param {Program} program
 * @param {number} start
 */
export function rebuildText(origin, { lines, remarks, symbols }, start) {
  /** @param {number} value */
  const word = (value) => `${hexDigits(value, 4).replace(/^[A-F]/, "0$&")}H`;
  const own = [...lines, ...remarks].filter((each) => each.origin === origin && !each.stale)
    .sort((a, b) => a.line - b.line)
    .map(({ line, source }) => ({ line, ...readLine(source, true) }))
    .filter(({ verb }) => verb !== "end");
  const used = new Set(own.flatMap(({ code }) => code.split(" ")));
  for (const { label } of own) used.delete(label?.toLowerCase() ?? "");
  return [
    ...symbols.filter(({ name }) => used.has(name.toLowerCase()))
      .map(({ name, value }) => `${name.padEnd(7)} EQU ${word(value)}`),
    ...own.map(({ line, text }, row) =>
      (line > (own[row - 1]?.line ?? line) + 1 ? "\n" : "") + text),
    `        END ${word(start)}\n`,
  ].join("\n");
}
