// The breakpoints of a board's page. The browser's storage keeps them, and all its tabs share them.

import { followEdit } from "../../core/align.js";
import { hexDigits, parseHex } from "../../core/format.js";
import { localStore } from "../../core/storage.js";
import { Breakpoint, PORTS } from "../../core/tables.js";

/** @import { Range } from "../../core/wire.js" */

/**
 * A breakpoint on an address or a port. It is kept as it was typed, so a label follows the program.
 * @typedef {{kind: number, what: string}} Watch
 */

/** @type {Map<number, string>} */
export const WATCH_KINDS = new Map([
  [Breakpoint.WRITE, "Write to"], [Breakpoint.READ, "Read of"], [Breakpoint.OUT, "OUT to"],
  [Breakpoint.IN, "IN from"], [Breakpoint.EXECUTE, "Run at"],
]);

/** @param {number} kind */
export function isOnPort(kind) {
  return kind === Breakpoint.IN || kind === Breakpoint.OUT;
}

/**
 * A watch names a label, a port or a number in hex, or two of those with a dash between.
 * @param {Watch} watch
 * @param {Map<string, number>} symbols
 * @returns {Range | null} null if that is not known, or out of range
 */
export function resolveWatch({ kind, what }, symbols) {
  const ends = what.toLowerCase().split("-").map((part) => {
    const word = part.trim();
    const port = isOnPort(kind) ? PORTS.get(word) : undefined;
    const first = port?.number ?? symbols.get(word) ?? parseHex(word);
    return { first, last: first + (port?.bytes ?? 1) - 1 };
  });
  const [first, last] = [ends[0]?.first ?? NaN, ends.at(-1)?.last ?? NaN];
  const fits = ends.length <= 2 && first <= last && last <= (isOnPort(kind) ? 0xFF : 0xFFFF);
  return fits ? { kind, first, last } : null;
}

/** @param {string} path of the board's page */
function keyOf(path) {
  return `rasterd breakpoints ${path}`;
}

/** @param {string} path of the board's page */
export function hasStoredBreakpoints(path) {
  return localStore.read(keyOf(path)) !== null;
}

/** Sends "change" when `lines` or `watches` may have changed. */
export class Breakpoints extends EventTarget {
  /** @type {Set<number>} those in the editor's margin, from 1 */
  lines = new Set();
  /** @type {Watch[]} */
  watches = [];

  #key;
  #text;

  /**
   * @param {string} path of the board's page
   * @param {string} text the editor's
   */
  constructor(path, text) {
    super();
    this.#key = keyOf(path);
    this.#text = text;
    this.#load();
    addEventListener("storage", ({ key }) => key === this.#key && this.#load());
  }

  get count() {
    return this.lines.size + this.watches.length;
  }

  /** @param {number} line */
  toggleLine(line) {
    if (!this.lines.delete(line)) this.lines.add(line);
    this.save();
  }

  /** @param {Watch} watch */
  has({ kind, what }) {
    return this.watches.find((each) => each.kind === kind && each.what === what);
  }

  /** @param {Watch} watch */
  toggleWatch(watch) {
    const old = this.has(watch);
    this.watches = old ? this.watches.filter((each) => each !== old) : [...this.watches, watch];
    this.save();
  }

  /** @param {number} address */
  toggleAddress(address) {
    this.toggleWatch({ kind: Breakpoint.EXECUTE, what: `${hexDigits(address, 4)}H` });
  }

  /**
   * Moves each breakpoint with its line, and drops those whose line is gone.
   * @param {string} text
   */
  follow(text) {
    const moved = this.lines.size > 0 ? [...this.lines].map(followEdit(this.#text, text)) : [];
    this.lines = new Set(moved.filter((line) => line !== undefined));
    this.#text = text;
  }

  /** A line's text is kept with its number, so that it cannot come to lie in another program. */
  save() {
    const texts = this.lines.size > 0 ? this.#text.split("\n") : [];
    const lines = [...this.lines].map((line) => ({ line, text: texts[line - 1] }));
    const json = JSON.stringify({ lines, watches: this.watches });
    localStore.write(this.#key, this.count ? json : null);
    this.dispatchEvent(new Event("change"));
  }

  #load() {
    const texts = this.#text.split("\n");
    try {
      /** @type {{lines: {line: number, text: string}[], watches: Watch[]}} */
      const { lines, watches } = JSON.parse(localStore.read(this.#key) ?? "");
      this.lines = new Set(lines.filter(({ line, text }) =>
        Number.isInteger(line) && text && texts[line - 1] === text).map(({ line }) => line));
      this.watches = watches.filter(({ kind, what }) =>
        WATCH_KINDS.has(kind) && typeof what === "string");
    } catch {
      this.lines = new Set();
      this.watches = [];
    }
    this.dispatchEvent(new Event("change"));
  }
}
