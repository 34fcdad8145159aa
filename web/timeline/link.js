// A link to a moment. Once a board has been powered on again, "frame:12" may be another moment, so
// the link also has a checksum of the registers and the picture. Unlike the history's `era`, that
// outlasts a restart of the daemon, and a run that comes out the same.

import { resolve, setParameter } from "../core/address.js";
import { explain, nullIfFailed, nullIfNotFound } from "../core/resources.js";
import { token } from "../core/token.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Tools } from "./timeline.js" */

/**
 * FNV-1a, since over plain HTTP a page has no `crypto.subtle`. Fails as a request does.
 * @param {Connection} connection
 * @param {string} at
 */
async function checksumOf(connection, at) {
  const resources = await Promise.all(/** @type {const} */ (["state", "frame"])
    .map((name) => connection.getJson(name, { at }).catch(nullIfNotFound)));
  const text = JSON.stringify(resources.filter(Boolean));
  let sum = 0x811C9DC5;
  for (const letter of text) sum = Math.imul(sum ^ letter.charCodeAt(0), 0x01000193);
  return (sum >>> 0).toString(16);
}

/**
 * The link has no token, since it is meant for somebody else.
 * @param {Tools} tools
 */
export async function copyLink({ connection, playhead: { shown }, message }) {
  if (!shown) return;
  const link = Object.assign(resolve(location.href), { hash: "" });
  link.searchParams.set("at", shown.at);
  try {
    link.searchParams.set("sum", await checksumOf(connection, shown.at));
  } catch (error) {
    message.say(`No link was made. ${explain(error)}`, { failed: true });
    return;
  }
  const href = link.href.replaceAll("%3A", ":");
  const caveat = token ? " — Your token is left out, so whoever opens it needs their own." : "";
  try {
    await navigator.clipboard.writeText(href);
    message.say(`Copied ${href}${caveat}`);
  } catch {
    // Over plain HTTP only a page from loopback has a clipboard.
    message.say(`The link to this moment is ${href}${caveat}`);
  }
}

/**
 * Goes to the moment that the page's address names, and warns if it is not the one that was meant.
 * @param {Tools} tools
 */
export function followLink({ connection, playhead, message }) {
  const query = new URLSearchParams(location.search);
  const [at, sum] = [query.get("at"), query.get("sum")];
  if (!at) return;
  playhead.goTo(at);
  if (!sum) return;
  const compare = async () => {
    if (playhead.isPast && !playhead.shown) return;
    playhead.removeEventListener("change", compare);
    // The address goes on to name other moments.
    setParameter("sum", null);
    if (playhead.shown?.at !== at) return;
    const now = await checksumOf(connection, at).catch(nullIfFailed);
    if (!now || now === sum) return;
    message.say("This is not what the link was made to show. The board has since been powered " +
      "on again, loaded or rewound, and was different at this moment.", { failed: true });
  };
  playhead.addEventListener("change", compare);
}
