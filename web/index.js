// The page of all boards: makes the parts and joins them.

import { resolve } from "./core/address.js";
import { ask, listBoards } from "./core/api.js";
import { showConnection, showObstacle, showRefusal } from "./core/connection-notices.js";
import { find, setText } from "./core/dom.js";
import { sentence } from "./core/format.js";
import { findObstacle } from "./core/obstacle.js";
import { Poll } from "./core/poll.js";
import { curlCommand, fillSnippet, rasterctlCommand } from "./core/snippet.js";
import { ownBoard, withToken } from "./core/token.js";
import { setUpConfirmation } from "./wall/confirm.js";
import { makeFindingsPoller } from "./wall/findings-poller.js";
import { keepScrollPosition } from "./wall/scroll-position.js";
import { Wall } from "./wall/wall.js";

/** @import { Listing } from "./core/api.js" */
/** @import { Obstacle } from "./core/obstacle.js" */
/** @import { Classroom } from "./course/teacher/classroom.js" */

const FIRST_BOARD = "hello";
const firstUrl = resolve(`b/${FIRST_BOARD}/`);

const wall = new Wall();
const findingsPoller = makeFindingsPoller(wall);
let hasGivenUp = false;
let keepsPosition = false;
/** @type {Classroom | null} */
let classroom = null;
/** A daemon that has been out of reach may have been started again, with a course. */
let mayHaveCourse = true;

/** @type {Poll} */
const poll = new Poll(async () => {
  const { boards, nodes, down, refusal, obstacle } = await listBoards();
  if (boards && mayHaveCourse && !classroom) await lookForCourse(nodes);
  mayHaveCourse ||= !boards;
  setText(document, "#down", describeOutage(down));
  findingsPoller.run(boards !== null && !document.hidden);
  if (boards) showBoards(boards, down);
  else if (refusal) showRefused(refusal);
  else if (obstacle) await showCutOff(obstacle);
  classroom?.run(!hasGivenUp && !document.hidden);
  if (hasGivenUp) poll.run(false);
});

/**
 * A course's code is fetched only if there is a course.
 * @param {number} nodes
 */
async function lookForCourse(nodes) {
  const { body, obstacle } = await ask("labs");
  mayHaveCourse = obstacle !== null;
  if (!/** @type {{course?: boolean} | null} */ (body)?.course) return;
  classroom = await import("./course/teacher/classroom.js")
    .then(({ openClassroom }) => openClassroom(wall, nodes)).catch(() => null);
  if (!classroom) setText(document, "#outcome", "The course could not be loaded. Reload the page.");
}

/**
 * @param {Listing[]} boards
 * @param {number[]} down
 */
function showBoards(boards, down) {
  showConnection("connected");
  showObstacle(null);
  wall.show(boards);
  // The list comes by plain HTTP, which may pass where the thumbnails' WebSockets do not.
  const { obstacle } = wall;
  const missing = obstacle && `Pictures are missing. ${sentence(obstacle.reason)}`;
  setText(document, "#obstacle", missing ?? "");
  find(document, "#empty").hidden = wall.tiles.size + down.length > 0;
  if (!keepsPosition) keepScrollPosition(wall);
  keepsPosition = true;
}

/** @param {string} why */
function showRefused(why) {
  hasGivenUp = true;
  showConnection("refused");
  showRefusal(why);
  classroom?.remove();
  wall.show([]);
}

/** @param {Obstacle} seen what the list's own failure tells */
async function showCutOff(seen) {
  wall.markUnconfirmed();
  // A sandboxed frame may not read why the list was refused.
  const obstacle = (self.origin === "null" && await findObstacle(firstUrl)) || seen;
  hasGivenUp = obstacle.isFinal ?? false;
  showConnection(hasGivenUp ? "blocked" : "reconnecting");
  showObstacle(obstacle);
  setText(document, "#obstacle", `${sentence(obstacle.reason)} Trying again…`);
}

/** @param {number[]} nodes */
function describeOutage(nodes) {
  if (nodes.length === 0) return "";
  const numbers = new Intl.ListFormat("en").format(nodes.map(String));
  return nodes.length === 1 ? `Node ${numbers} is down, so its boards are missing here.` :
    `Nodes ${numbers} are down, so their boards are missing here.`;
}

function followVisibility() {
  poll.run(!document.hidden && !hasGivenUp);
  if (!document.hidden) return;
  findingsPoller.run(false);
  classroom?.run(false);
}

function setUpMaking() {
  fillSnippet(find(document, "#curl"), curlCommand(firstUrl));
  fillSnippet(find(document, "#rasterctl"), rasterctlCommand(FIRST_BOARD));
  const naming = find(document, "#name-it", HTMLFormElement);
  const name = find(naming, "input", HTMLInputElement);
  naming.addEventListener("submit", (event) => {
    event.preventDefault();
    location.assign(withToken(`b/${name.value}/?bench=console`));
  });
  // To follow the link would put "#make" in the place of a token.
  find(document, "a[href='#make']").addEventListener("click", (event) => {
    event.preventDefault();
    find(document, "#make").scrollIntoView();
    name.focus({ preventScroll: true });
  });
}

find(document, "#unloaded").remove();
showConnection("connecting");
if (ownBoard) {
  location.replace(withToken(`b/${ownBoard}/`));
} else {
  setUpMaking();
  setUpConfirmation(find(document, "#wall"), (board, isGone) => {
    const tile = wall.tiles.get(board);
    if (isGone) tile?.readLast();
    else tile?.readFirst();
    poll.pollNow();
  });
  document.addEventListener("visibilitychange", followVisibility);
  followVisibility();
}
