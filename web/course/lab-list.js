// The list of labs, each with its due date and the student's standing.

import { hint } from "../bench/parts/widgets.js";
import { make } from "../core/dom.js";
import { count } from "../core/format.js";
import { withToken } from "../core/token.js";
import { points, when } from "./shapes.js";

/** @import { Lab, Standing, Student } from "./shapes.js" */

/**
 * Each lab is a page of its own, so that Back, a reload and a bookmark all work.
 * @param {string} lab
 */
export function labAddress(lab) {
  return withToken(`?${new URLSearchParams({ lab })}`);
}

/**
 * @param {Lab} lab
 * @param {number} now the daemon's time
 */
export function isPastDue({ due_time: due }, now) {
  return due !== null && now >= due;
}

/**
 * A lab that is due at midnight is due on the day that then ends.
 * @param {Lab} lab
 * @param {number} now
 */
export function describeDue(lab, now) {
  if (lab.open === false) return "Not open to students yet";
  if (lab.due_time === null) return "No due date";
  const last = lab.due_time - Number(new Date(lab.due_time * 1000).toTimeString() < "00:00:01");
  return `${isPastDue(lab, now) ? "Was due" : "Due"} ${when(last)}`;
}

/**
 * @param {Lab} lab
 * @param {Standing | undefined} standing
 */
function describeStanding(lab, standing) {
  const { draft, check, hand_in: receipt } = standing ?? {};
  if (receipt) return `Handed in${receipt.late ? " late" : ""}: ${points(receipt)}`;
  if (check) return `Checked: ${points(check)}, not handed in`;
  return `${draft ? "Started" : "Not started"}, ${count(lab.max_score, "point")} to earn`;
}

/**
 * What the list shows, which changes far less often than what it is made from.
 * @param {Lab[]} labs
 * @param {Student} student
 */
export function rowsOf(labs, { now, labs: standings }) {
  return labs.map((lab) => ({
    name: lab.name,
    title: lab.title || lab.name,
    due: describeDue(lab, now),
    standing: describeStanding(lab, standings[lab.name]),
    state: standings[lab.name]?.hand_in ? "done" : isPastDue(lab, now) ? "overdue" : "open",
  }));
}

/** @param {ReturnType<typeof rowsOf>} rows */
export function labList(rows) {
  if (rows.length === 0) return [hint("No lab is open yet.")];
  return [make("ol", { id: "labs", "aria-label": "Labs" }, ...rows.map((row) =>
    make("li", { "data-state": row.state }, make("a", { href: labAddress(row.name) },
      make("b", {}, row.title), make("span", { class: "due" }, row.due),
      make("span", { class: "standing" }, row.standing)))))];
}
