// Keeps the findings of many boards fresh with one request at a time, so as to spare the daemon.

import { ask } from "../core/api.js";
import { clamp } from "../core/format.js";
import { Poll, sleep } from "../core/poll.js";
import { isPressing } from "../screen/finding-banner.js";
import { UNREAD } from "./tile.js";

/** @import { Finding } from "../core/resources.js" */
/** @import { Tile } from "./tile.js" */
/** @import { Wall } from "./wall.js" */

const IN_VIEW_MS = 3000;
const OUT_OF_VIEW_MS = 30000;
/** Between readings that only refresh: at least this long, and longer after a slow answer. */
const REST_MS = 100;
const REST_FACTOR = 4;
const REST_MAX_MS = 2000;

/**
 * Among boards that were never read, those in view come first.
 * @param {Wall} wall
 */
function mostOverdue(wall) {
  const now = performance.now();
  let chosen = null;
  let most = 1;
  for (const tile of wall.tiles.values()) {
    if (!tile.hasBoard) continue;
    const isEager = tile.inView || tile.isUnknown || tile.finding?.code === UNREAD;
    const overdue = (now - tile.readAt) / (isEager ? IN_VIEW_MS : OUT_OF_VIEW_MS);
    if (overdue > most) [chosen, most] = [tile, overdue];
  }
  return chosen;
}

/**
 * @param {Wall} wall
 * @param {Tile} tile
 * @returns whether the daemon answered
 */
async function readFindings(wall, tile) {
  tile.readAt = performance.now();
  const { body, failure, obstacle } = await ask(`b/${tile.name}/findings`);
  const { finding: before, isUnknown } = tile;
  if (obstacle) {
    // That says nothing of the board.
    tile.markUnconfirmed();
    wall.layOutSoon();
    return false;
  }
  if (failure) {
    const message = `Its findings could not be read: ${failure}.`;
    tile.showFinding({ code: UNREAD, severity: "note", message });
  } else {
    const { findings } = /** @type {{findings: Finding[]}} */ (body);
    tile.showFinding(findings.find(isPressing) ?? null);
  }
  if (isUnknown || before?.message !== tile.finding?.message) wall.layOutSoon();
  return true;
}

/** @param {Wall} wall */
export function makeFindingsPoller(wall) {
  const poll = new Poll(async () => {
    for (let tile; poll.isOn && (tile = mostOverdue(wall));) {
      const start = performance.now();
      const isUrgent = tile.isUnknown;
      if (!await readFindings(wall, tile)) return;
      const took = performance.now() - start;
      await sleep(isUrgent ? 0 : clamp(took * REST_FACTOR, REST_MS, REST_MAX_MS));
    }
  });
  return poll;
}
