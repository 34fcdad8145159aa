// A grader's result as a list: each part with its points, and what went wrong in a failed one.

import { button } from "../bench/parts/widgets.js";
import { make } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { findingLink } from "../screen/manual-link.js";
import { placeOf, points } from "./shapes.js";

/** @import { Part, Result } from "./shapes.js" */

/**
 * What the list's buttons do. A button is left out if its action is.
 * @typedef {object} Actions
 * @property {(line: number) => void} [goToLine] of the submission
 * @property {(part: number) => void} [openBoard] as it was when that part, from 0, failed
 */

/** A page loads this before it shows a list. */
export const RESULT_STYLES = new URL("results.css", import.meta.url);

/**
 * @param {number | undefined} line
 * @param {Actions} actions
 */
export function lineButton(line, { goToLine }) {
  return line && goToLine ? button(`Go to line ${line}`, () => goToLine(line)) : null;
}

/** @param {Part} part */
function explainFailure(part) {
  const { failure, subject, wanted, got, hint, cause, finding, stopped, note, output } = part;
  const hasFacts = wanted !== undefined || got !== undefined;
  if (!hasFacts) return [make("p", { class: "output" }, output)];
  const more = finding ? [" ", findingLink(finding, finding)] : [];
  /** @type {[string, string | undefined, ...(Node | string)[]][]} */
  const facts = [["Checked", subject], ["Wanted", wanted], ["Found", got], ["Hint", hint],
    ["Cause", cause && sentence(cause), ...more], ["Stopped", stopped], ["Note", note]];
  return [failure && make("p", {}, sentence(failure)),
    make("dl", {}, ...facts.flatMap(([name, text, ...rest]) =>
      (text ? [make("dt", { class: "legend" }, name), make("dd", {}, text, ...rest)] : [])))];
}

/**
 * @param {Result} result
 * @param {Actions} actions
 */
export function resultList({ tests, error }, actions = {}) {
  const { openBoard } = actions;
  const items = tests.map((part, index) => {
    const name = part.name + (part.visibility === "hidden" ? " (hidden)" : "");
    const title = make("p", { class: "part" },
      make("span", { class: "unseen" }, `${part.status}: `), make("b", {}, name), " ",
      make("span", { class: "points" }, points(part)));
    const attributes = { "data-status": part.status };
    if (part.status === "passed" || error) return make("li", attributes, title);
    const details = part.details && make("details", {}, make("summary", {}, "Details"),
      make("pre", { tabindex: "0" }, part.details));
    const board = openBoard && part.time !== undefined &&
      button("Open the board as it was", () => openBoard(index), { class: "open-board" });
    return make("li", attributes, title, ...explainFailure(part), details,
      make("div", { class: "keys" }, board, lineButton(part.line, actions)));
  });
  const mistake = error && make("div", { class: "compile-error" },
    make("p", {}, make("b", {}, "It does not compile. "), sentence(error)),
    lineButton(placeOf(error).line, actions));
  return make("div", { class: "results" }, mistake,
    make("ol", { "aria-label": "Parts" }, ...items));
}
