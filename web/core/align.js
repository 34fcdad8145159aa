// Finds what two texts have in common.

/** Beyond so many pairs of lines, a changed stretch counts as wholly new. */
const PAIRS_MAX = 1 << 22;

/**
 * How many items two lists or texts share at their start, and how many more at their end.
 * @param {string | string[]} one
 * @param {string | string[]} other
 */
export function commonEnds(one, other) {
  const most = Math.min(one.length, other.length);
  let [head, tail] = [0, 0];
  while (head < most && one[head] === other[head]) head++;
  while (head + tail < most && one.at(-1 - tail) === other.at(-1 - tail)) tail++;
  return { head, tail };
}

/**
 * The longest common subsequence. Most edits are in one place, and then it takes linear time.
 * @param {string[]} before
 * @param {string[]} after
 * @returns {Map<number, number>} from an index of `before` to one of `after`
 */
export function align(before, after) {
  const pairs = new Map();
  const { head: start, tail } = commonEnds(before, after);
  const [rows, columns] = [before.length - tail, after.length - tail];
  for (let row = 0; row < start; row++) pairs.set(row, row);
  for (let step = 0; step < tail; step++) pairs.set(rows + step, columns + step);
  if (start === rows || start === columns || (rows - start) * (columns - start) > PAIRS_MAX) {
    return pairs;
  }

  // For each row and column, how many lines from there on are common.
  const width = columns - start + 1;
  const lengths = new Uint16Array((rows - start + 1) * width);
  /** @type {(row: number, column: number) => number} */
  const length = (row, column) => lengths[(row - start) * width + column - start] ?? 0;
  for (let row = rows - 1; row >= start; row--) {
    for (let column = columns - 1; column >= start; column--) {
      lengths[(row - start) * width + column - start] = before[row] === after[column]
        ? length(row + 1, column + 1) + 1
        : Math.max(length(row + 1, column), length(row, column + 1));
    }
  }
  for (let [row, column] = [start, start]; row < rows && column < columns;) {
    if (before[row] === after[column]) pairs.set(row++, column++);
    else if (length(row + 1, column) >= length(row, column + 1)) row++;
    else column++;
  }
  return pairs;
}

/**
 * Where each line of a text is after an edit. A line that alone has changed is still the same line.
 * @param {string} before
 * @param {string} after
 * @returns {(line: number) => number | undefined} both from 1
 */
export function followEdit(before, after) {
  const [old = [], now = []] = [before, after].map((text) =>
    text.split("\n").map((line) => line.trim()));
  const pairs = align(old, now).set(-1, -1).set(old.length, now.length);
  return (line) => {
    const [above, own, below] = [line - 2, line - 1, line].map((row) => pairs.get(row));
    if (own !== undefined) return own + 1;
    return above !== undefined && below !== undefined && below > above + 1 ? above + 2 : undefined;
  };
}
