// Reads a board's findings when there is cause to, and puts the first one under the screen.

import { find, setText } from "../core/dom.js";
import { nullIfFailed } from "../core/resources.js";
import { STAGES } from "../core/tables.js";
import { findingLink } from "./manual-link.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Finding, Status } from "../core/resources.js" */
/** @import { Picture } from "./picture.js" */

/** A border, a cursor and the half lines of interlace make two each, on a screen that is empty. */
const EMPTY_BANDS_MAX = 6;

/** @param {Finding} finding */
export function headline({ severity, stage }) {
  return `${severity} · ${STAGES.get(stage) ?? stage}`;
}

/**
 * Memory that is empty, or filled elsewhere, is only a note, but it is why the screen is black.
 * @param {Finding} finding
 */
export function isPressing({ severity, code }) {
  return severity !== "note" || /_(memory_empty|elsewhere)$/.test(code);
}

/** Sends "change" after each reading. */
export class FindingBanner extends EventTarget {
  /** @type {Finding[]} */
  findings = [];
  /** @type {Finding | undefined} the one under the screen */
  first;
  /** A guest at a lecture has the role of a watcher, but may read the findings. */
  isForGuest = false;

  #connection;
  #picture;
  #element = find(document, "#finding-banner");
  #copy = document.createElement("canvas").getContext("2d", { willReadFrequently: true });
  /** @type {boolean | null} null if the picture has changed since it was looked at */
  #empty = null;

  /**
   * @param {Connection} connection
   * @param {Picture} picture
   * @param {() => void} showWhere
   */
  constructor(connection, picture, showWhere) {
    super();
    this.#connection = connection;
    this.#picture = picture;
    picture.addEventListener("draw", () => (this.#empty = null));
    find(this.#element, "button", HTMLButtonElement).addEventListener("click", showWhere);
  }

  /**
   * With the bench closed, findings are read only for a screen that looks empty.
   * @param {Status} status
   * @param {boolean} benchOpen
   */
  async refresh({ clock }, benchOpen) {
    const allowed = clock !== null && (this.isForGuest || !this.#connection.isWatcher);
    // A flashing picture is empty only half the time, and its finding should stand still.
    const flashing = this.findings.some(({ code }) => code.includes("blink"));
    const wanted = allowed && (benchOpen || flashing || this.#looksEmpty());
    const reply = wanted ? await this.#connection.getJson("findings").catch(nullIfFailed) : null;
    this.findings = reply?.findings ?? [];
    const first = this.first = this.findings.find(isPressing);
    this.#element.hidden = !first;
    if (first) {
      this.#element.dataset.severity = first.severity;
      const heading = find(this.#element, "strong");
      const link = findingLink(headline(first), first.code);
      if (!link.isEqualNode(heading.firstChild)) heading.replaceChildren(link);
      setText(this.#element, "span", first.message);
    }
    this.dispatchEvent(new Event("change"));
  }

  #looksEmpty() {
    if (this.#picture.state !== "shown") return this.#picture.state === "absent";
    return (this.#empty ??= this.#hasFewBands());
  }

  /** Whether nearly every row is the same as the row above it. */
  #hasFewBands() {
    if (!this.#copy) return true;
    const { width, height } = this.#picture.canvas;
    Object.assign(this.#copy.canvas, { width, height });
    this.#copy.drawImage(this.#picture.canvas, 0, 0);
    const pixels = new Uint32Array(this.#copy.getImageData(0, 0, width, height).data.buffer);
    let bands = 0;
    for (let at = width; at < pixels.length && bands <= EMPTY_BANDS_MAX; at++) {
      if (pixels[at] === pixels[at - width]) continue;
      bands++;
      at += width - 1 - (at % width);
    }
    return bands <= EMPTY_BANDS_MAX;
  }
}
