// Requests over HTTP, where one connection serves any number of boards. The wall and the
// course use these.

import { resolve } from "./address.js";
import { NO_ANSWER, TIMEOUT_MS, obstacleOfProxy } from "./obstacle.js";
import { ErrorCode } from "./tables.js";
import { tokenHeaders } from "./token.js";

/** @import { Obstacle } from "./obstacle.js" */

export const ROOT = resolve(new URL("../..", import.meta.url));
/** How long to wait before a request that got no answer is made again. */
export const RETRY_MS = 3000;

/**
 * An entry of /boards.
 * @typedef {{name: string, clock: string, signal: boolean, width: number, height: number}} Listing
 *
 * @typedef {object} Answer
 * @property {unknown} body
 * @property {string | null} failure
 * @property {number} code the daemon's for the failure, or 0
 * @property {Obstacle | null} obstacle the failure, if the daemon was not heard from
 * @property {number} nodes how many daemons a cluster's proxy stands before, or 0
 *
 * @typedef {object} Download
 * @property {number} status 0 if the daemon was not heard from
 * @property {string | null} failure
 * @property {Headers} headers
 * @property {Blob} file
 * @property {string} text the file's, if it is text
 *
 * @typedef {object} BoardList
 * @property {Listing[] | null} boards by name; null if no daemon lists any
 * @property {number} nodes as in an Answer
 * @property {number[]} down the nodes that do not
 * @property {string | null} refusal why the token will not do
 * @property {Obstacle | null} obstacle why else there are no boards
 */

/**
 * Unless the request has a `signal` of its own, it gives up after a while.
 * @param {string} path from the daemon's root
 * @param {RequestInit} [request]
 */
function send(path, request) {
  return fetch(new URL(path, ROOT).href, {
    signal: AbortSignal.timeout(TIMEOUT_MS), cache: "no-store", redirect: "manual",
    ...request, headers: { ...tokenHeaders, ...request?.headers },
  });
}

/**
 * Asks for JSON. It never fails.
 * @type {(path: string, request?: RequestInit) => Promise<Answer>}
 */
export async function ask(path, request) {
  let nodes = 0;
  let obstacle = NO_ANSWER;
  try {
    const response = await send(path, request);
    nodes = Number(response.headers.get("Rasterd-Nodes")) || 0;
    const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
    const body = isJson ? await response.json() : null;
    if (response.status === 204 || (response.ok && isJson)) {
      return { body, failure: null, code: 0, obstacle: null, nodes };
    }
    if (body?.code) {
      // With 503 a cluster's proxy speaks for a node that is down.
      const outage = response.status === 503 ? { reason: body.message } : null;
      return { body, failure: body.message, code: body.code, obstacle: outage, nodes };
    }
    obstacle = obstacleOfProxy(response.status);
  } catch {
    // The network failed, or the time ran out.
  }
  return { body: null, failure: obstacle.reason, code: 0, obstacle, nodes };
}

/**
 * Asks for a text or a file. It never fails.
 * @type {(path: string, request?: RequestInit) => Promise<Download>}
 */
export async function askForFile(path, request) {
  const nothing = { status: 0, headers: new Headers(), file: new Blob(), text: "" };
  try {
    const response = await send(path, request);
    const { ok, status, headers } = response;
    const bytes = await response.arrayBuffer();
    const file = new Blob([bytes], { type: headers.get("Content-Type") ?? "" });
    const text = /^text|json/.test(file.type) ? new TextDecoder().decode(bytes) : "";
    if (ok) return { status, failure: null, headers, file, text };
    const message = file.type.includes("json") && JSON.parse(text).message;
    return message ? { ...nothing, status, failure: message }
      : { ...nothing, failure: obstacleOfProxy(status).reason };
  } catch {
    return { ...nothing, failure: NO_ANSWER.reason };
  }
}

/**
 * The paths at which each daemon answers for itself.
 * @param {string} path
 * @param {number} nodes as in an Answer
 */
export function onEachNode(path, nodes) {
  return nodes < 2 ? [path] : Array.from({ length: nodes }, (_, node) => `node/${node}/${path}`);
}

/** @type {(path: string, nodes: number, request?: RequestInit) => Promise<Answer[]>} */
export function askEachNode(path, nodes, request) {
  return Promise.all(onEachNode(path, nodes).map((each) => ask(each, request)));
}

/** @param {Answer[]} answers those that have failed are left out */
export function bodiesOf(answers) {
  return answers.filter(({ failure }) => !failure).map(({ body }) => body);
}

/** @returns {Promise<BoardList>} */
export async function listBoards() {
  const first = await ask("boards");
  const { nodes } = first;
  const answers = nodes < 2 || first.code === ErrorCode.DENIED ? [first] :
    await askEachNode("boards", nodes);
  const lists = /** @type {{boards: Listing[]}[]} */ (bodiesOf(answers)).map((each) => each.boards);
  const down = answers.flatMap(({ failure }, node) => (failure && nodes ? [node] : []));
  if (lists.length === 0) {
    const refusal = answers.find(({ code }) => code === ErrorCode.DENIED)?.failure ?? null;
    const obstacle = first.obstacle ?? { reason: first.failure ?? NO_ANSWER.reason };
    return { boards: null, nodes, down, refusal, obstacle };
  }
  // Until boards are resharded, two nodes may have one name.
  const byName = new Map(lists.flat().map((listing) => [listing.name, listing]));
  const boards = [...byName.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  return { boards, nodes, down, refusal: null, obstacle: null };
}
