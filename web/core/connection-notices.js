// The light that shows the state of the connection, and the card that says why the page does not
// get to the daemon, or is not let in.

import { find, setText } from "./dom.js";
import { sentence } from "./format.js";
import { askTabsForToken } from "./token-sharing.js";
import { token } from "./token.js";

/** @import { ConnectionState } from "./connection.js" */
/** @import { Obstacle } from "./obstacle.js" */

const LABELS = {
  closed: "Closed",
  connecting: "Connecting…",
  connected: "Connected",
  reconnecting: "Reconnecting…",
  blocked: "Blocked",
  refused: "No access",
};
const NO_TOKEN = "Open the whole link that you were given. It ends in “#token=” and a long code. " +
  "If you have none, ask whoever runs this server.";

/** @param {ConnectionState} state */
export function showConnection(state) {
  document.body.dataset.connection = state;
  setText(document, "#connection", LABELS[state]);
}

/** @param {Obstacle | null} obstacle null hides the card, and so does one that will pass */
export function showObstacle(obstacle) {
  const card = find(document, "#refusal");
  card.hidden = !obstacle?.title;
  if (!obstacle?.title) return;
  setText(card, "h2", obstacle.title);
  setText(card, "p", sentence(obstacle.reason));
}

/** @param {string} why the daemon's words about the token */
export function showRefusal(why) {
  showObstacle(token ? { title: "This link does not work", reason: why } :
    { title: "You need a link", reason: NO_TOKEN });
  if (!token) askTabsForToken();
}
