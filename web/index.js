// The page of all boards: makes the parts and joins them.

import { listBoards } from "./api.js";
import { setUpConfirmation } from "./confirm.js";
import { find, setText } from "./dom.js";
import { showConnection } from "./lamp.js";
import { Poll } from "./poll.js";
import { showRefusal } from "./refusal.js";
import { curlCommand, fillSnippet, rasterctlCommand } from "./snippet.js";
import { Survey } from "./survey.js";
import { ownBoard, withToken } from "./token.js";
import { Wall } from "./wall.js";

const FIRST_BOARD = "hello";

const wall = new Wall();
const survey = new Survey(wall.tiles, () => wall.layOutSoon());
let refused = false;

/** @type {Poll} */
const poll = new Poll(async () => {
  const { boards, down, refusal } = await listBoards();
  refused = refusal !== null;
  showConnection(refused ? "refused" : boards ? "connected" : "reconnecting");
  showRefusal(refusal);
  setText(document, "#down", describeOutage(down));
  if (boards || refused) wall.show(boards ?? []);
  if (boards) find(document, "#empty", HTMLElement).hidden = boards.length + down.length > 0;
  survey.run(boards !== null && !document.hidden);
  if (refused) poll.run(false);
});

/** @param {number[]} nodes */
function describeOutage(nodes) {
  if (nodes.length === 0) return "";
  const numbers = new Intl.ListFormat("en").format(nodes.map(String));
  return nodes.length === 1 ? `Node ${numbers} is down, so its boards are missing here.` :
    `Nodes ${numbers} are down, so their boards are missing here.`;
}

function followSight() {
  poll.run(!document.hidden && !refused);
  if (document.hidden) survey.run(false);
}

function setUpMaking() {
  const firstUrl = new URL(`b/${FIRST_BOARD}/`, location.href);
  fillSnippet(find(document, "#curl", HTMLElement), curlCommand(firstUrl));
  fillSnippet(find(document, "#rasterctl", HTMLElement), rasterctlCommand(FIRST_BOARD));
  const naming = find(document, "#name-it", HTMLFormElement);
  const name = find(naming, "input", HTMLInputElement);
  naming.addEventListener("submit", (event) => {
    event.preventDefault();
    location.assign(withToken(`b/${name.value}/?bench=console`));
  });
  // To follow the link would put "#make" in the place of a token.
  find(document, "a[href='#make']", HTMLElement).addEventListener("click", (event) => {
    event.preventDefault();
    find(document, "#make", HTMLElement).scrollIntoView();
    name.focus({ preventScroll: true });
  });
}

if (ownBoard) {
  location.replace(withToken(`b/${ownBoard}/`));
} else {
  setUpMaking();
  setUpConfirmation(find(document, "#wall", HTMLElement), (board, isGone) => {
    const tile = wall.tiles.get(board);
    if (isGone) tile?.spare();
    else tile?.outdate();
    poll.hurry();
  });
  document.addEventListener("visibilitychange", followSight);
  followSight();
}
