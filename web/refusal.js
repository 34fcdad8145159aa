// The card that says why the daemon does not let this page in.

import { find, setText } from "./dom.js";
import { sentence } from "./format.js";
import { borrowToken, token } from "./token.js";

const NO_TOKEN = "Open the whole link that you were given. It ends in “#token=” and a long code. " +
  "If you have none, ask whoever runs this server.";

/** @param {string | null} why the daemon's words; null hides the card */
export function showRefusal(why) {
  const card = find(document, "#refusal", HTMLElement);
  card.hidden = why === null;
  if (why === null) return;
  setText(card, "h2", token ? "This link does not work" : "You need a link");
  setText(card, "p", token ? sentence(why) : NO_TOKEN);
  if (!token) borrowToken();
}
