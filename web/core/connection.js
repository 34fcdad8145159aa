// A board's WebSocket: requests with their replies, and opening it again when it is lost.

import { NO_ANSWER, NO_UPGRADE, TIMEOUT_MS, findObstacle } from "./obstacle.js";
import { ErrorCode, Role, Type } from "./tables.js";
import { token } from "./token.js";
import {
  Fault, decodeHit, decodeJson, decodeMessage, decodeUpdate, encodeHello, encodeMessage, encodeSeen,
} from "./wire.js";

/** @import { Obstacle } from "./obstacle.js" */
/** @import { Resources } from "./resources.js" */
/** @import { Bytes, Hit, Update } from "./wire.js" */
/**
 * "blocked" is "reconnecting" against an obstacle that somebody must mend. "refused" is for the
 * token, and is final.
 * @typedef {"closed" | "connecting" | "connected" | "reconnecting" | "blocked" | "refused"
 * } ConnectionState
 */

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;
/** One handshake may fail by bad luck, as when the daemon is just starting. */
const FAILED_HANDSHAKES_MAX = 2;
const LOST = { reason: "the connection was lost" };
/** These are about the present, whichever moment the page shows. */
const TIMELESS = ["info", "history", "marks", "recording", "keyboard"];
/**
 * Messages that return the page to the present. What sends an EXEC is disabled in the past, but for
 * the keys that are still on their way.
 * @type {number[]}
 */
const WRITES = [Type.SCRIPT, Type.RESTORE, Type.PICTURE];

/**
 * Set when any of the page's sockets fails, and cleared when one opens. Firefox delays new sockets
 * by up to a minute after failed handshakes, so none is tried until plain HTTP gets through.
 */
let mustProbeFirst = false;

/** Fails the requests that a lost connection leaves unanswered. */
export class Disconnected extends Error {}

/**
 * Sends "change" when `state` or `obstacle` has changed, and "gone" when a socket that it gave up
 * has ended.
 */
export class Connection extends EventTarget {
  /** @type {ConnectionState} */
  state = "closed";
  /** @type {number} from the latest HELLO; until then only what a watcher may do is offered */
  role = Role.WATCH;
  /** @type {Obstacle | null} why it is reconnecting, blocked or refused */
  obstacle = null;
  /** @type {(update: Update, acknowledge: () => void) => void} */
  onUpdate = () => {};
  /** @type {(hit: Hit) => void} one of its breakpoints is hit, and it now holds the clock */
  onHit = () => {};
  /** @type {string | null} the moment of the past that `get` reads; null is the present */
  moment = null;
  /** It or a side connection of its own is about to change the board. */
  onWrite = () => {};

  #boardUrl;
  #isSide = false;
  #socketPath = "ws";
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Map<number, {resolve: (reply: Bytes) => void, reject: (error: Error) => void}>} */
  #unanswered = new Map();
  #tag = 0;
  #retryMs = FIRST_RETRY_MS;
  /** The next attempt while there is no socket, and the time-out while there is one. */
  #timer = 0;
  /** Counts the dropped sockets, so that an attempt that is under way can be cancelled. */
  #generation = 0;
  /** How many handshakes in a row have failed although plain HTTP got through. */
  #failedHandshakes = 0;

  /** @param {URL} boardUrl the board's page */
  constructor(boardUrl) {
    super();
    this.#boardUrl = boardUrl;
  }

  get isWatcher() {
    return this.role === Role.WATCH;
  }

  /** Resolves at the next "change". */
  nextChange() {
    return new Promise((resolve) => this.addEventListener("change", resolve, { once: true }));
  }

  /**
   * Opens a second socket for a request that may wait, since requests on one socket are answered
   * in order. It has no time-out, and stays closed once lost, because its script or held clock has
   * ended with it. The caller closes it. Fails with Disconnected.
   * @returns {Promise<Connection>}
   */
  async openSideConnection() {
    if (this.state !== "connected") throw new Disconnected();
    const side = new Connection(this.#boardUrl);
    side.onWrite = this.onWrite;
    // It has no time-out of its own, so it is closed when this connection is lost.
    const follow = () => side.close();
    this.addEventListener("change", follow);
    side.addEventListener("change", () => {
      if (side.state === "closed") this.removeEventListener("change", follow);
    });
    await side.#openAsSide();
    return side;
  }

  /**
   * Does a job that may wait on a side connection, which it closes afterwards. The job reads the
   * moment that the page showed when it began.
   * @template T
   * @param {(side: Connection) => Promise<T>} job
   */
  async withSide(job) {
    const { moment } = this;
    const side = await this.openSideConnection();
    side.moment = moment;
    try {
      return await job(side);
    } finally {
      side.close();
    }
  }

  /**
   * Opens a new private board, which ends with the connection. Like a side connection it has no
   * time-out, and stays closed once lost. The caller closes it. Fails with Disconnected.
   */
  openPrivateBoard() {
    this.#socketPath = "ws?private";
    return this.#openAsSide();
  }

  async #openAsSide() {
    this.#isSide = true;
    this.open();
    await this.nextChange();
    if (this.state !== "connected") throw new Disconnected();
  }

  open() {
    if (this.state !== "closed") return;
    this.#enter("connecting");
    if (mustProbeFirst && !this.#isSide) this.#probeAndOpenSocket();
    else this.#openSocket();
  }

  close() {
    this.#dropSocket();
    this.#enter("closed");
  }

  /**
   * Gives up on the present socket and opens another, after a pause that grows.
   * @param {Obstacle} [why]
   */
  reconnect(why = LOST) {
    if (this.#isSide) this.close();
    if (!this.#socket) return;
    this.#retryLater();
    this.#noteObstacle(why);
  }

  /**
   * Fails with a Fault, or with Disconnected.
   * @param {number} type
   * @param {Uint8Array | string} payload
   * @returns {Promise<Bytes>}
   */
  request(type, payload) {
    return new Promise((resolve, reject) => {
      if (this.#socket?.readyState !== WebSocket.OPEN) throw new Disconnected();
      if (WRITES.includes(type)) this.onWrite();
      const bytes = typeof payload === "string" ? new TextEncoder().encode(payload) : payload;
      this.#unanswered.set(this.#send(type, bytes), { resolve, reject });
      if (this.#unanswered.size === 1) this.#restartTimeout();
    });
  }

  /** @param {string} resource as it was at `moment`, unless it has an `at` of its own */
  get(resource) {
    const [name = "", query = ""] = resource.split("?");
    const follows = !TIMELESS.includes(name) && !new URLSearchParams(query).has("at");
    const at = follows && this.moment
      ? `${resource.includes("?") ? "&" : "?"}at=${encodeURIComponent(this.moment)}` : "";
    return this.request(Type.GET, resource + at);
  }

  /**
   * @template {keyof Resources} Name
   * @param {Name} name
   * @param {string | Record<string, string>} [query]
   * @returns {Promise<Resources[Name]>}
   */
  async getJson(name, query) {
    return decodeJson(await this.get(query ? `${name}?${new URLSearchParams(query)}` : name));
  }

  #retryLater() {
    mustProbeFirst = true;
    this.#dropSocket();
    // Jitter keeps a roomful of viewers from coming back in the same instant.
    const delay = this.#retryMs * (1 - Math.random() / 4);
    this.#timer = setTimeout(() => this.#probeAndOpenSocket(), delay);
    this.#retryMs = Math.min(this.#retryMs * 2, LAST_RETRY_MS);
  }

  async #probeAndOpenSocket() {
    const generation = this.#generation;
    const obstacle = await findObstacle(this.#boardUrl);
    if (generation !== this.#generation) return;
    if (obstacle) {
      this.#failedHandshakes = 0;
      if (!obstacle.isFinal) this.#retryLater();
      this.#noteObstacle(obstacle);
    } else {
      this.#openSocket();
      if (this.#failedHandshakes >= FAILED_HANDSHAKES_MAX) this.#noteObstacle(NO_UPGRADE);
    }
  }

  #openSocket() {
    const url = new URL(this.#socketPath, this.#boardUrl);
    url.protocol = url.protocol === "https:" ? "wss:" : "ws:";
    const socket = new WebSocket(url);
    socket.binaryType = "arraybuffer";
    socket.onmessage = (event) => this.#receive(event.data);
    socket.onclose = () => this.#failHandshake();
    socket.onopen = () => {
      this.#failedHandshakes = 0;
      mustProbeFirst = false;
      socket.onclose = () => this.reconnect();
      this.#sendHello();
    };
    this.#socket = socket;
    this.#timer = setTimeout(() => {
      // Left open, it would hold up the next one: a browser makes one handshake at a time.
      socket.close();
      this.#failHandshake();
    }, TIMEOUT_MS);
  }

  /** The state stays as it is, for only the next probe can tell the cause. */
  #failHandshake() {
    this.#failedHandshakes++;
    if (this.#isSide) this.close();
    else this.#retryLater();
  }

  #dropSocket() {
    this.#generation++;
    clearTimeout(this.#timer);
    const socket = this.#socket;
    this.#socket = null;
    if (socket) {
      socket.onmessage = null;
      socket.onclose = () => this.dispatchEvent(new Event("gone"));
      // Browsers log an error for a socket that is closed during its handshake.
      socket.onopen = () => socket.close();
      if (socket.readyState === WebSocket.OPEN) socket.close();
    }
    for (const { reject } of this.#unanswered.values()) reject(new Disconnected());
    this.#unanswered.clear();
  }

  async #sendHello() {
    try {
      this.role = (await this.request(Type.HELLO, encodeHello(token)))[1] ?? Role.WATCH;
    } catch (error) {
      if (error instanceof Fault) this.#handleRefusal(error);
      return;
    }
    this.#retryMs = FIRST_RETRY_MS;
    this.#enter("connected");
  }

  /**
   * A token that is denied once is denied for good. Anything else, such as a limit, may pass.
   * @param {Fault} fault
   */
  #handleRefusal({ code, message }) {
    if (code !== ErrorCode.DENIED || this.#isSide) {
      this.reconnect({ reason: message });
      return;
    }
    this.#dropSocket();
    this.#enter("refused", { reason: message });
  }

  /**
   * @param {number} type
   * @param {Uint8Array} payload
   */
  #send(type, payload) {
    this.#tag = (this.#tag % 0xffff) + 1;
    this.#socket?.send(encodeMessage(type, this.#tag, payload));
    return this.#tag;
  }

  /** @param {ArrayBuffer} message */
  #receive(message) {
    const { type, tag, payload } = decodeMessage(message);
    const request = this.#unanswered.get(tag);
    this.#unanswered.delete(tag);
    if (this.#unanswered.size > 0) this.#restartTimeout();
    else clearTimeout(this.#timer);

    if (type === Type.UPDATE) this.#deliver(decodeUpdate(payload));
    else if (type === Type.HIT) this.onHit(decodeHit(payload));
    else if (type === Type.ERROR && tag === 0) this.#handleRefusal(new Fault(payload));
    else if (type === Type.ERROR) request?.reject(new Fault(payload));
    else request?.resolve(payload);
  }

  /** @param {Update} update */
  #deliver(update) {
    const socket = this.#socket;
    this.onUpdate(update, () => {
      // The serial would mean something else on a later socket.
      if (socket === this.#socket && socket?.readyState === WebSocket.OPEN) {
        this.#send(Type.SEEN, encodeSeen(update.serial));
      }
    });
  }

  #restartTimeout() {
    clearTimeout(this.#timer);
    if (this.#isSide && this.state === "connected") return;
    this.#timer = setTimeout(() => this.reconnect(NO_ANSWER), TIMEOUT_MS);
  }

  /** @param {Obstacle} obstacle */
  #noteObstacle(obstacle) {
    this.#enter(obstacle.title ? "blocked" : "reconnecting", obstacle);
  }

  /**
   * @param {ConnectionState} state
   * @param {Obstacle | null} obstacle
   */
  #enter(state, obstacle = null) {
    if (state === this.state && obstacle?.reason === this.obstacle?.reason) return;
    this.state = state;
    this.obstacle = obstacle;
    this.dispatchEvent(new Event("change"));
  }
}
