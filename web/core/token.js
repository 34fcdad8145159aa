// The token that the page's link carries after "#token=". See docs/teachers/access.md.

import { sessionStore } from "./storage.js";
import { Limit } from "./tables.js";

/**
 * Other daemons may share the origin under other prefixes, so the key ends in the daemon's root
 * path, which is two folders above this file. Browsers hold this key: it must never change.
 */
export const STORAGE_KEY = `staff token ${new URL("../..", import.meta.url).pathname}`;
const FORMAT = /^rstr1\.(\w[\w.-]*)\.(watch|drive|staff)\.\d+\.\d+\.\w+$/;

/** A mangled token must still fit a header and a HELLO, for the daemon to say what is wrong. */
function linked() {
  const text = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
  return text.trim().replace(/[^!-~]/g, "?").slice(0, Limit.TOKEN_BYTES);
}

/**
 * What a token says of itself. Only the daemon can tell whether it is true.
 * @param {string} text
 */
function claimsOf(text) {
  const [, board, role] = FORMAT.exec(text) ?? [];
  return board ? { board, role } : null;
}

/**
 * A student's token stays in the address, which they bookmark. Staff put their window on a
 * projector and paste its address to students, so theirs moves into the tab's storage.
 */
function readToken() {
  const text = linked();
  if (claimsOf(text)?.role === "staff" && sessionStore.write(STORAGE_KEY, text)) {
    history.replaceState(history.state, "", document.URL.replace(/#.*/, ""));
  }
  return text || (sessionStore.read(STORAGE_KEY) ?? "");
}

/** Empty if there is none. */
export const token = readToken();
const claims = claimsOf(token);
export const isStaff = claims?.role === "staff";
/** The one board that a student's token is for. */
export const ownBoard = claims && !isStaff ? claims.board : null;

/**
 * Not in Authorization, where the browser may have to put a password for a proxy.
 * @type {Record<string, string>}
 */
export const tokenHeaders = token ? { "Rasterd-Token": token } : {};

/**
 * A link to another page of the viewer. It shows the token only if this page's address does.
 * @param {string} path
 */
export function withToken(path) {
  return linked() ? `${path}#${new URLSearchParams({ token })}` : path;
}

// A new link to the same page loads nothing by itself.
addEventListener("hashchange", () => {
  if (linked()) location.reload();
});
