// The JSON of the course's routes, and its figures in words. See docs/teachers/course-routes.md.

/**
 * @typedef {object} Lab
 * @property {string} name
 * @property {string} title
 * @property {number} max_score
 * @property {number | null} due_time the first second that is late
 * @property {"rast" | "asm"} language
 * @property {boolean} [open] only staff are told of a lab that is not
 *
 * @typedef {object} Course
 * @property {boolean} course whether the daemon has one
 * @property {boolean} kept whether drafts and hand-ins outlast the daemon
 * @property {"watch" | "drive" | "staff"} role
 * @property {{source_bytes: number}} limits
 * @property {Lab[]} labs
 * @property {string[]} [problems] the mistakes in the course's folder, for staff
 *
 * @typedef {object} Part
 * @property {string} name
 * @property {number} score
 * @property {number} max_score
 * @property {"passed" | "failed"} status
 * @property {string} output all that follows, as text
 * @property {string} [visibility]
 * @property {string} [failure]
 * @property {string} [subject]
 * @property {string} [wanted]
 * @property {string} [got]
 * @property {string} [hint]
 * @property {string} [cause]
 * @property {string} [finding] the cause's code
 * @property {number} [line] of the submission
 * @property {string} [stopped]
 * @property {string} [note]
 * @property {string} [details]
 * @property {number} [time] the dot at which it failed
 * @property {number} [frame]
 *
 * @typedef {{score: number, max_score: number, tests: Part[], error?: string}} Result
 * @typedef {{time: number, score: number, max_score: number, error: string | null}} Summary
 * @typedef {Summary & {number: number, late: boolean, bytes: number, sha256: string}} Receipt
 * @typedef {{version: number, time: number, bytes: number}} Version
 * @typedef {{time: number, lab: string | null, note: string}} Hand
 *
 * @typedef {object} Standing of one student in one lab
 * @property {Version | null} draft
 * @property {Summary | null} check
 * @property {Receipt | null} hand_in
 * @property {{time: number, message: string} | null} error
 *
 * @typedef {Standing & {check_result: Result | null, hand_in_result: Result | null}} Details
 *
 * @typedef {object} Student
 * @property {string | null} person
 * @property {number} now
 * @property {Hand | null} hand
 * @property {Record<string, Standing>} labs
 *
 * @typedef {{board: string, language: string, revision: number, source?: string}} Lecture
 */

/**
 * In the reader's own time zone.
 * @param {number} time in Unix seconds
 */
export function when(time, withSeconds = false) {
  const date = new Date(time * 1000);
  return date.toLocaleString("en-GB", {
    year: date.getFullYear() === new Date().getFullYear() ? undefined : "numeric",
    weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit",
    second: withSeconds ? "2-digit" : undefined,
  });
}

/** @param {{score: number, max_score: number}} scored */
export function points({ score, max_score: most }) {
  return `${Number(score.toFixed(2))} of ${Number(most.toFixed(2))}`;
}

/**
 * Takes a compiler's "line 3, column 5: ..." apart. The line is 0 if it names none.
 * @param {string} error
 */
export function placeOf(error) {
  const [, line = 0, column = 1, message = ""] =
    error.match(/^(?:line (\d+)(?:, column (\d+))?: )?(.*)/s) ?? [];
  return { line: Number(line), column: Number(column), message };
}
