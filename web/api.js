// The wall's requests. They go over HTTP, where one connection serves any number of boards.

import { PATIENCE_MS } from "./connection.js";
import { authorization } from "./token.js";
import { DENIED } from "./wire.js";

/**
 * An entry of /boards.
 * @typedef {{name: string, clock: string, signal: boolean, width: number, height: number}} Listing
 *
 * @typedef {object} Answer
 * @property {unknown} body
 * @property {string | null} failure
 * @property {boolean} denied
 * @property {number} nodes how many daemons a cluster's proxy stands before, or 0
 *
 * @typedef {object} Census
 * @property {Listing[] | null} boards by name; null if no daemon lists any
 * @property {number[]} down the nodes that do not
 * @property {string | null} refusal why the token will not do
 */

/**
 * @param {string} path
 * @param {RequestInit} [request]
 * @returns {Promise<Answer>}
 */
export async function ask(path, request) {
  let nodes = 0;
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response =
      await fetch(path, { ...request, headers: authorization, cache: "no-store", signal });
    nodes = Number(response.headers.get("Rasterd-Nodes")) || 0;
    const body = response.status === 204 ? null : await response.json();
    const failure = response.ok ? null : String(body.message ?? `status ${response.status}`);
    return { body, failure, denied: !response.ok && body.code === DENIED, nodes };
  } catch {
    return { body: null, failure: "the daemon does not answer", denied: false, nodes };
  }
}

/** @returns {Promise<Census>} */
export async function listBoards() {
  const first = await ask("boards");
  const answers = first.nodes < 2 || first.denied ? [first] :
    await Promise.all(Array.from({ length: first.nodes }, (_, node) => ask(`node/${node}/boards`)));
  const lists = answers.filter(({ failure }) => !failure)
    .map(({ body }) => /** @type {{boards: Listing[]}} */ (body).boards);
  const down = answers.flatMap(({ failure }, node) => (failure && first.nodes ? [node] : []));
  if (lists.length === 0) {
    return { boards: null, down, refusal: answers.find(({ denied }) => denied)?.failure ?? null };
  }
  // Until boards are resharded, two nodes may have one name.
  const byName = new Map(lists.flat().map((listing) => [listing.name, listing]));
  const boards = [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  return { boards, down, refusal: null };
}
