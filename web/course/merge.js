// A three-way merge by lines. Where two changes clash, the text gets both, between marks.

import { align, commonEnds } from "../core/align.js";

/** @typedef {{from: number, to: number, lines: string[]}} Change those lines replace from..to */

const [OPENING, MIDDLE, CLOSING] = ["<<<<<<< saved first", "=======", ">>>>>>> saved second"];

/**
 * @param {string[]} base
 * @param {string[]} lines
 */
function changesOf(base, lines) {
  const pairs = align(base, lines).set(base.length, lines.length);
  /** @type {Change[]} */
  const changes = [];
  for (let [row, from, next] = [0, 0, 0]; row <= base.length; row++) {
    const twin = pairs.get(row);
    if (twin === undefined) continue;
    if (row > from || twin > next) changes.push({ from, to: row, lines: lines.slice(next, twin) });
    [from, next] = [row + 1, twin + 1];
  }
  return changes;
}

/**
 * The lines with which both begin or end stand outside the marks.
 * @param {string[]} first
 * @param {string[]} second
 */
function offerBoth(first, second) {
  const { head, tail } = commonEnds(first, second);
  if (head === first.length && head === second.length) return first;
  return [...first.slice(0, head), OPENING, ...first.slice(head, first.length - tail), MIDDLE,
    ...second.slice(head, second.length - tail), CLOSING, ...first.slice(first.length - tail)];
}

/**
 * Changes clash if they touch the same line, or add lines at the same place.
 * @param {string} common the text that both came from
 * @param {string} first
 * @param {string} second
 */
export function merge(common, first, second) {
  if (first === common || first === second) return second;
  if (second === common) return first;
  const base = common.split("\n");
  const changes = [first, second]
    .flatMap((text, side) => changesOf(base, text.split("\n")).map((each) => ({ ...each, side })))
    .sort((a, b) => a.from - b.from || a.to - b.to);
  /** @type {{from: number, to: number, members: typeof changes}[]} */
  const groups = [];
  for (const change of changes) {
    const last = groups.at(-1);
    if (last && (change.from < last.to || change.to === last.from)) {
      last.to = Math.max(last.to, change.to);
      last.members.push(change);
    } else {
      groups.push({ from: change.from, to: change.to, members: [change] });
    }
  }
  /** @type {(from: number, to: number, own: Change[]) => string[]} */
  const apply = (from, to, own) => [
    ...own.flatMap((change, index) =>
      [...base.slice(own[index - 1]?.to ?? from, change.from), ...change.lines]),
    ...base.slice(own.at(-1)?.to ?? from, to)];
  return apply(0, base.length, groups.map(({ from, to, members }) => {
    const [one = [], other = []] = [0, 1].map((side) =>
      apply(from, to, members.filter((change) => change.side === side)));
    const lines = members.length > 1 ? offerBoth(one, other) : members[0]?.lines ?? [];
    return { from, to, lines };
  })).join("\n");
}

/**
 * The first clash that a text still has: its line, from 1, and the text after each way to end it.
 * @param {string} text
 */
export function firstClash(text) {
  if (!text.includes(CLOSING)) return null;
  const lines = text.split("\n");
  const end = lines.indexOf(CLOSING);
  const start = lines.lastIndexOf(OPENING, end);
  const middle = lines.indexOf(MIDDLE, start);
  if (start < 0 || middle < 0 || middle > end) return null;
  const [upper, lower] = [lines.slice(start + 1, middle), lines.slice(middle + 1, end)];
  /** @param {string[]} kept */
  const keep = (kept) => [...lines.slice(0, start), ...kept, ...lines.slice(end + 1)].join("\n");
  const both = keep([...upper, ...lower]);
  return { line: start + 1, upper: keep(upper), lower: keep(lower), both };
}
