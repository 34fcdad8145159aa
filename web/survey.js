// Keeps the findings of many boards fresh with one request at a time, so as to spare the daemon.

import { ask } from "./api.js";
import { Poll } from "./poll.js";
import { isPressing } from "./verdict.js";

/** @import { Finding } from "./resources.js" */
/** @import { Tile } from "./tile.js" */

const IN_VIEW_MS = 3000;
const OUT_OF_VIEW_MS = 30000;
/** Between readings that only refresh: at least this long, and longer after a slow answer. */
const REST_MS = 100;
const REST_FACTOR = 4;
const REST_MAX_MS = 2000;

export class Survey {
  #tiles;
  #changed;
  #on = false;
  #poll = new Poll(() => this.#readAllDue());

  /**
   * @param {Map<string, Tile>} tiles
   * @param {() => void} changed called when a tile has a new finding
   */
  constructor(tiles, changed) {
    this.#tiles = tiles;
    this.#changed = changed;
  }

  /** @param {boolean} on */
  run(on) {
    this.#on = on;
    this.#poll.run(on);
  }

  async #readAllDue() {
    for (let tile; this.#on && (tile = this.#mostOverdue());) {
      const start = performance.now();
      const isFirst = tile.finding === undefined;
      await this.#read(tile);
      const took = performance.now() - start;
      const rest = isFirst ? 0 : Math.min(Math.max(REST_MS, took * REST_FACTOR), REST_MAX_MS);
      await new Promise((resolve) => setTimeout(resolve, rest));
    }
  }

  /** Among boards that were never read, those in view come first. */
  #mostOverdue() {
    const now = performance.now();
    let chosen = null;
    let most = 1;
    for (const tile of this.#tiles.values()) {
      const overdue = (now - tile.readAt) / (tile.inView ? IN_VIEW_MS : OUT_OF_VIEW_MS);
      if (overdue > most) [chosen, most] = [tile, overdue];
    }
    return chosen;
  }

  /** @param {Tile} tile */
  async #read(tile) {
    tile.readAt = performance.now();
    const { body, failure } = await ask(`b/${tile.name}/findings`);
    const before = tile.finding;
    if (failure) {
      const message = `Its findings could not be read: ${failure}.`;
      tile.showFinding({ code: "unread", severity: "note", message });
    } else {
      const { findings } = /** @type {{findings: Finding[]}} */ (body);
      tile.showFinding(findings.find(isPressing) ?? null);
    }
    if (before === undefined || before?.message !== tile.finding?.message) this.#changed();
  }
}
