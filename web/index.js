// The page of all boards.

import { PATIENCE_MS } from "./connection.js";
import { find, setText } from "./dom.js";
import { showConnection } from "./lamp.js";
import { Poll } from "./poll.js";
import { curlCommand, fillSnippet, rasterctlCommand } from "./snippet.js";
import { Tile } from "./tile.js";

/** @import { Listing } from "./tile.js" */

const FIRST_BOARD = "hello";

const wall = find(document, "#wall", HTMLElement);
/** @type {Map<string, Tile>} */
const tiles = new Map();

/** @returns {Promise<Listing[] | null>} null if the daemon does not answer */
async function listBoards() {
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch("boards", { cache: "no-store", signal });
    return response.ok ? (await response.json()).boards : null;
  } catch {
    return null;
  }
}

/**
 * Tiles that stay are not moved, so they keep the focus.
 * @param {Listing[]} boards sorted by name
 */
function showBoards(boards) {
  const names = new Set(boards.map(({ name }) => name));
  for (const [name, tile] of tiles) {
    if (names.has(name)) continue;
    tile.remove();
    tiles.delete(name);
  }
  let next = wall.firstElementChild;
  for (const listing of boards) {
    const tile = tiles.get(listing.name) ?? new Tile(listing.name);
    tiles.set(listing.name, tile);
    tile.describe(listing);
    if (tile.element === next) next = next.nextElementSibling;
    else wall.insertBefore(tile.element, next);
  }
  setText(document, "#count", String(boards.length));
  find(document, "#empty", HTMLElement).hidden = boards.length > 0;
}

const poll = new Poll(async () => {
  const boards = await listBoards();
  showConnection(boards ? "connected" : "reconnecting");
  if (boards) showBoards(boards);
});

const firstUrl = new URL(`b/${FIRST_BOARD}/`, location.href);
fillSnippet(find(document, "#curl", HTMLElement), curlCommand(firstUrl));
fillSnippet(find(document, "#rasterctl", HTMLElement), rasterctlCommand(FIRST_BOARD));
document.addEventListener("visibilitychange", () => poll.run(!document.hidden));
poll.run(!document.hidden);

const naming = find(document, "#name-it", HTMLFormElement);
naming.addEventListener("submit", (event) => {
  event.preventDefault();
  location.assign(`b/${find(naming, "input", HTMLInputElement).value}/?bench=console`);
});
