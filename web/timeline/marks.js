// Reads the writes, keys and findings along the track, and says what each mark stands for.

import { count } from "../core/format.js";
import { nullIfFailed } from "../core/resources.js";
import { FINDING_TITLES } from "../core/tables.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { History, Marks, Span } from "./shapes.js" */

/**
 * @typedef {object} Mark
 * @property {"write" | "key" | "finding"} kind
 * @property {string} at
 * @property {number} time
 * @property {string} words
 * @property {string} [severity]
 */

const BUCKETS = 200;
/** After a reading the next waits for this many times as long as it took, and for a least time. */
const REST_FACTOR = 10;
const INPUTS_REST_MS = 2000;
const FINDINGS_REST_MS = 10000;

/**
 * @param {Marks} marks
 * @returns {Mark[]}
 */
function inputsOf({ writes, keys }) {
  return [
    ...writes.map(({ at, time, count: n }) =>
      /** @type {Mark} */ ({ kind: "write", at, time, words: count(n, "write") })),
    ...keys.map(({ at, time, count: n, text }) => /** @type {Mark} */ (
      { kind: "key", at, time, words: count(n, "key") + (text && `: “${text}”`) })),
  ];
}

/**
 * @param {Marks} marks
 * @returns {Mark[]}
 */
function findingsOf({ findings }) {
  return findings.map(({ at, time, severity, code }) =>
    ({ kind: "finding", at, time, severity, words: FINDING_TITLES.get(code) ?? code }));
}

/** Marks of some kinds, which are read again when they may have changed, but not too often. */
class Layer {
  /** @type {Mark[]} */
  marks = [];

  #read;
  #restMs;
  #wanted = "";
  #dueMs = 0;
  #isBusy = false;
  /** Grows when the marks are dropped, so that a reading that is under way is dropped too. */
  #generation = 0;

  /**
   * @param {(query: string) => Promise<Mark[]>} read
   * @param {number} restMs
   */
  constructor(read, restMs) {
    this.#read = read;
    this.#restMs = restMs;
  }

  drop() {
    this.marks = [];
    this.#wanted = "";
    this.#generation++;
    this.hurry();
  }

  hurry() {
    this.#dueMs = 0;
  }

  /**
   * @param {Span} span
   * @param {History} history
   * @returns whether the marks have been read
   */
  async refresh({ from, to }, { last }) {
    // More inputs may come on the last dot.
    const wanted = `${from} ${to === last.time ? last.at : to}`;
    const began = performance.now();
    if (this.#isBusy || wanted === this.#wanted || began < this.#dueMs) return false;
    const generation = this.#generation;
    this.#isBusy = true;
    const marks = await this.#read(`from=${from}&to=${to}&buckets=${BUCKETS}`)
      .catch(nullIfFailed);
    this.#isBusy = false;
    if (generation !== this.#generation) return false;
    const now = performance.now();
    this.#dueMs = now + Math.max(this.#restMs, REST_FACTOR * (now - began));
    if (!marks) return false;
    this.marks = marks;
    this.#wanted = wanted;
    return true;
  }
}

export class MarkReader {
  #inputs;
  #findings;
  #changed;
  /** @type {number | undefined} */
  #era;
  /** The finding that was under the screen when the findings were last read. */
  #finding = "";

  /**
   * @param {Connection} connection
   * @param {(marks: Mark[]) => void} changed is given them all, in the order of their times
   */
  constructor(connection, changed) {
    this.#changed = changed;
    this.#inputs = new Layer(
      (query) => connection.getJson("marks", `${query}&findings=0`).then(inputsOf), INPUTS_REST_MS);
    this.#findings = new Layer(
      (query) => connection.withSide((side) => side.getJson("marks", query)).then(findingsOf),
      FINDINGS_REST_MS);
  }

  /** The next refresh does not wait, as when the user has chosen another span. */
  hurry() {
    this.#inputs.hurry();
    this.#findings.hurry();
  }

  /**
   * @param {Span} span
   * @param {History} history
   * @param {boolean} withFindings they cost the daemon far more than the others
   * @param {string} finding the code of the one under the screen; a new one has them read once
   */
  refresh(span, history, withFindings, finding) {
    if (history.era !== this.#era) {
      this.#era = history.era;
      this.#inputs.drop();
      this.#findings.drop();
      this.#finding = "";
      this.#tell();
    }
    this.#inputs.refresh(span, history).then((isNew) => isNew && this.#tell());
    if (!finding) this.#finding = "";
    if (!withFindings && finding === this.#finding) return;
    this.#findings.refresh(span, history).then((isNew) => {
      if (!isNew) return;
      this.#finding = finding;
      this.#tell();
    });
  }

  #tell() {
    this.#changed([...this.#inputs.marks, ...this.#findings.marks]
      .sort((one, other) => one.time - other.time));
  }
}
