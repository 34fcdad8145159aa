// Lays the tiles out: those that the search finds, by name or in groups by their first finding.

import { setParameter } from "../core/address.js";
import { arrange, find, make, setText, write } from "../core/dom.js";
import { count } from "../core/format.js";
import { searchFor } from "./fold.js";
import { Tile, titleOf } from "./tile.js";

/** @import { Listing } from "../core/api.js" */

/**
 * @typedef {object} Group
 * @property {string} title
 * @property {string} severity
 * @property {string} [noun] for its members, if that is not "board"
 * @property {string} [detail] follows the title, and tells groups of one title apart
 *
 * What a course adds to the wall.
 * @typedef {object} Course
 * @property {() => Iterable<string>} boards they come first, whether or not they exist
 * @property {(tile: Tile) => void} decorate
 * @property {(tile: Tile) => Group | null} groupOf null leaves it to the tile's finding
 */

/** With more boards than this, the tiles are small. */
const ROOMY_MAX = 12;
const RANKS = ["error", "warning", "note", "none", "unknown"];
/** While findings pour in, the groups move no more often than this. */
const SETTLE_MS = 300;

/**
 * @param {Tile} tile
 * @returns {Group}
 */
function groupOfFinding({ finding, hasBoard }) {
  if (!hasBoard) return { title: "No board yet", severity: "unknown", noun: "student" };
  if (finding) return { title: titleOf(finding.code), severity: finding.severity };
  return finding === null ? { title: "Nothing wrong", severity: "none" } :
    { title: "Not yet examined", severity: "unknown" };
}

/**
 * The gravest first, and then the largest. A group is as grave as its worst board.
 * @param {Tile[]} tiles
 * @param {(tile: Tile) => Group} groupOf
 */
function gather(tiles, groupOf) {
  /** @type {Map<string, Group & {key: string, rank: number, members: Tile[]}>} */
  const groups = new Map();
  for (const tile of tiles) {
    const own = groupOf(tile);
    const key = `${own.title}\n${own.detail}`;
    const group = groups.get(key) ?? { ...own, key, rank: RANKS.length, members: [] };
    group.rank = Math.min(group.rank, RANKS.indexOf(own.severity));
    group.members.push(tile);
    groups.set(key, group);
  }
  return [...groups.values()]
    .sort((a, b) => a.rank - b.rank || b.members.length - a.members.length);
}

export class Wall {
  /** @type {Map<string, Tile>} */
  tiles = new Map();
  /** @type {Course | null} */
  course = null;

  #list = find(document, "#wall");
  #search = find(document, "#search", HTMLInputElement);
  #grouping = find(document, "#group", HTMLButtonElement);
  #grouped = new URLSearchParams(location.search).has("group");
  /** @type {Tile[]} */
  #byName = [];
  /** @type {Listing[]} */
  #boards = [];
  /** @type {Map<string, {heading: HTMLElement, jump: HTMLElement}>} */
  #labels = new Map();
  #settling = 0;

  constructor() {
    this.#search.addEventListener("input", () => this.#layOut());
    this.#grouping.addEventListener("click", () => this.group(!this.#grouped));
  }

  /** @param {boolean} on */
  group(on) {
    this.#grouped = on;
    setParameter("group", on ? "" : null);
    this.#layOut();
  }

  get search() {
    return this.#search.value;
  }

  set search(words) {
    this.#search.value = words;
    this.#layOut();
  }

  /** What keeps some thumbnail from connecting. */
  get obstacle() {
    return this.#byName.find(({ obstacle }) => obstacle)?.obstacle ?? null;
  }

  /** Has every finding read again at once, as after a restart any board may have changed. */
  markUnconfirmed() {
    for (const tile of this.#byName) {
      tile.markUnconfirmed();
      tile.readFirst();
    }
    this.layOutSoon();
  }

  /** @param {Listing[]} boards sorted by name; by default those that were last shown */
  show(boards = this.#boards) {
    this.#boards = boards;
    const listings = new Map(boards.map((listing) => [listing.name, listing]));
    const names = new Set([...this.course?.boards() ?? [], ...listings.keys()]);
    for (const [name, tile] of this.tiles) {
      if (names.has(name)) continue;
      tile.remove();
      this.tiles.delete(name);
    }
    this.#byName = [...names].map((name) => {
      const tile = this.tiles.get(name) ?? new Tile(name, () => this.markUnconfirmed());
      this.tiles.set(name, tile);
      tile.describe(listings.get(name));
      this.course?.decorate(tile);
      return tile;
    });
    this.#layOut();
  }

  layOutSoon() {
    if (this.#settling) return;
    this.#settling = setTimeout(() => {
      this.#settling = 0;
      this.#layOut();
    }, SETTLE_MS);
  }

  #layOut() {
    const all = this.#byName.length;
    const found = this.#found();
    const groups = (this.#grouped ? gather(found, this.#groupOf) : []).map((group) => ({
      ...this.#label(group), tiles: group.members.map(({ element }) => element),
    }));
    const inGroups = groups.flatMap(({ heading, tiles }) => [heading, ...tiles]);
    arrange(this.#list, this.#grouped ? inGroups : found.map(({ element }) => element));
    arrange(find(document, "#groups"), groups.map(({ jump }) => jump));
    this.#list.classList.toggle("crowded", all > ROOMY_MAX);
    this.#grouping.ariaPressed = String(this.#grouped);
    setText(document, "#count", found.length < all ? `${found.length} of ${all}` : String(all));
    const unconfirmed = this.#byName.filter(({ isUnconfirmed }) => isUnconfirmed).length;
    setText(document, "#unconfirmed",
      unconfirmed ? `${count(unconfirmed, "finding")} to read again` : "");
    find(document, "#tools").hidden = all === 0;
    find(document, "#unfound").hidden = all === 0 || found.length > 0;
  }

  /** @param {Tile} tile */
  #groupOf = (tile) => this.course?.groupOf(tile) ?? groupOfFinding(tile);

  #found() {
    const finds = searchFor(this.search);
    if (!this.search) return this.#byName;
    return this.#byName.filter((tile) => {
      const { title, detail } = this.course?.groupOf(tile) ?? {};
      const about = [groupOfFinding(tile).title, tile.finding?.code, title, detail];
      return finds(tile.name, about.join(" "), tile.person);
    });
  }

  /**
   * A group's heading on the wall, and the button above the wall that scrolls to it.
   * @param {ReturnType<typeof gather>[number]} group
   */
  #label({ key, title, detail, noun = "board", rank, members }) {
    let label = this.#labels.get(key);
    if (!label) {
      const heading = make("li", { class: "group" }, make("h3"));
      const jump = make("button", { type: "button" });
      jump.addEventListener("click", () => heading.scrollIntoView());
      label = { heading, jump };
      this.#labels.set(key, label);
    }
    for (const element of [find(label.heading, "h3"), label.jump]) {
      write(element, `${count(members.length, noun)}: ${title}`);
      if (detail) element.dataset.detail = detail;
      element.dataset.severity = RANKS[rank];
    }
    return label;
  }
}
