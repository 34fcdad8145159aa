// Words that lead to the manual which the daemon serves. Most are links only in a course.

import { resolve } from "../core/address.js";
import { make } from "../core/dom.js";

const MANUAL = resolve(new URL("../../manual/", import.meta.url));
let isOn = false;

/**
 * @param {string} words
 * @param {string} page such as "students/board.md#ports"
 * @param {boolean} isActive by default only in a course
 */
export function manualLink(words, page, isActive = isOn) {
  const link = make("a", { target: "manual", "data-manual": page }, words);
  if (isActive) activate(link);
  return link;
}

/**
 * @param {string} words
 * @param {string} code
 */
export function findingLink(words, code) {
  return manualLink(words, `students/findings.md#${code}`);
}

/** Those that the page has already, and all to come. */
export function turnOnManualLinks() {
  isOn = true;
  for (const link of document.querySelectorAll("a")) if ("manual" in link.dataset) activate(link);
}

/** @param {HTMLAnchorElement} link */
function activate(link) {
  link.href = `${MANUAL}${link.dataset.manual}`;
  link.title = "Read about this in the manual";
}
