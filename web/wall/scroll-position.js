// Keeps the wall's scroll position in the history, so that Back and a reload return to it.

import { find } from "../core/dom.js";
import { boardClicked } from "./tile.js";

/** @import { FindingSummary } from "./tile.js" */
/** @import { Wall } from "./wall.js" */

/**
 * @typedef {object} Place
 * @property {string} search
 * @property {[string, FindingSummary | null | undefined][]} findings they make the groups
 * @property {[string, number][]} tops the tiles in view, and how far down the window each was
 * @property {number} scrollY for when none of those is left
 * @property {string} [opened] the board whose link was followed
 */

/** Browsers limit how often the history may be written. */
const SETTLE_MS = 200;

/**
 * Goes back to the place that was kept, if any, and from then on keeps it.
 * @param {Wall} wall which has just been given its first boards
 */
export function keepScrollPosition(wall) {
  // The browser would restore it too early, while the wall is empty.
  history.scrollRestoration = "manual";
  if (history.state?.place) restore(wall, history.state.place);

  let timer = 0;
  for (const type of ["scroll", "input"]) {
    addEventListener(type, () => {
      clearTimeout(timer);
      timer = setTimeout(() => save(wall), SETTLE_MS);
    });
  }
  addEventListener("click", (event) => {
    clearTimeout(timer);
    save(wall, boardClicked(event));
  });
}

/**
 * @param {Wall} wall
 * @param {string} [opened]
 */
function save(wall, opened) {
  const tiles = [...wall.tiles.values()];
  /** @type {Place} */
  const place = {
    search: wall.search,
    findings: tiles.map(({ name, finding }) => [name, finding]),
    tops: tiles.filter(({ inView }) => inView)
      .map(({ name, element }) => [name, element.getBoundingClientRect().top]),
    scrollY,
    opened,
  };
  history.replaceState({ place }, "");
}

/**
 * @param {Wall} wall
 * @param {Place} place
 */
function restore(wall, { search, findings, tops, scrollY, opened }) {
  for (const [name, finding] of findings) {
    const tile = wall.tiles.get(name);
    if (finding !== undefined && tile?.hasBoard) tile.showFinding(finding);
  }
  wall.markUnconfirmed();
  wall.search = search;
  scrollTo(0, scrollY);
  // Boards may have come or gone further up.
  for (const [name, top] of scrollY > 0 ? tops : []) {
    const element = wall.tiles.get(name)?.element;
    if (!element?.isConnected) continue;
    scrollBy(0, element.getBoundingClientRect().top - top);
    break;
  }
  const tile = opened && wall.tiles.get(opened);
  if (tile) find(tile.element, "a").focus({ preventScroll: true });
}
