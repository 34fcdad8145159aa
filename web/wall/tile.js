// One board on the wall. It holds a connection only while somebody can see it.

import { resolve } from "../core/address.js";
import { Connection } from "../core/connection.js";
import { find, observeVisibility, setText } from "../core/dom.js";
import { FINDING_TITLES } from "../core/tables.js";
import { withToken } from "../core/token.js";
import { Picture } from "../screen/picture.js";

/** @import { Listing } from "../core/api.js" */
/** @typedef {{code: string, severity: string, message: string}} FindingSummary */

const UPDATE_MS = 1000;
/** A tile that only scrolls past opens no connection. */
const DWELL_MS = 150;
/** Finite, so that being in view still counts among boards that are all long overdue. */
const LONG_AGO = -1e12;
/** The code of the wall's own finding, for a board whose findings the daemon would not give. */
export const UNREAD = "unread";

/**
 * A finding's own message has one board's figures in it, and so cannot head a group of boards.
 * @param {string} code which may be unknown here, if a node of a cluster is of a later release
 */
export function titleOf(code) {
  if (code === UNREAD) return "Its findings cannot be read";
  return FINDING_TITLES.get(code) ?? code.replaceAll("_", " ");
}

/** @param {Event} click gives the board's name, if it is on a tile's link */
export function boardClicked({ target }) {
  const link = target instanceof Element ? target.closest(".tile a") : null;
  return link?.closest("li")?.dataset.board;
}

export class Tile {
  inView = false;
  /** A student has a tile before they have a board. */
  hasBoard = true;
  /** Whose it is, if a roster says. */
  person = "";
  /** @type {FindingSummary | null | undefined} the first; null if none, undefined until read */
  finding = undefined;
  /** When its findings were last asked for. */
  readAt = LONG_AGO;
  /** The finding may be from before the daemon was last heard from. */
  isUnconfirmed = false;

  #connection;
  #stopObserving;
  #dwell = 0;
  /** @type {string | null} */
  #mode = null;

  /**
   * @param {string} board
   * @param {() => void} lost called when its connection is lost
   */
  constructor(board, lost) {
    this.name = board;
    const template = find(document, "#tile", HTMLTemplateElement);
    this.element = find(document.importNode(template.content, true), "li", HTMLLIElement);
    this.element.dataset.board = board;
    setText(this.element, ".name", board);
    for (const button of this.element.querySelectorAll("button")) {
      button.setAttribute("aria-label", `${button.textContent} ${board}`);
    }
    const link = find(this.element, "a", HTMLAnchorElement);
    link.href = withToken(`b/${board}/`);
    link.title = board;

    this.#connection = new Connection(resolve(`b/${board}/`));
    const picture = new Picture(this.#connection, find(link, "canvas", HTMLCanvasElement));
    slowDown(this.#connection);
    let wasConnected = false;
    this.#connection.addEventListener("change", () => {
      const { state } = this.#connection;
      if (wasConnected && state === "reconnecting") lost();
      wasConnected = state === "connected";
      const isBlank = state === "reconnecting" && picture.state === "unknown";
      this.element.classList.toggle("cut-off", state === "blocked" || isBlank);
    });
    picture.watch(true);
    picture.addEventListener("change", () => {
      const { canvas, state } = picture;
      this.element.dataset.picture = state;
      // Smoothing helps a picture that is made smaller, but only blurs one made much larger.
      canvas.classList.toggle("coarse", canvas.width * 2 <= link.clientWidth * devicePixelRatio);
    });
    this.#stopObserving = observeVisibility(this.element, (seen) => this.#follow(seen));
  }

  get isUnknown() {
    return this.finding === undefined || this.isUnconfirmed;
  }

  /** What keeps its picture away, if that is more than a passing loss. */
  get obstacle() {
    return this.element.classList.contains("cut-off") ? this.#connection.obstacle : null;
  }

  /** @param {Listing | undefined} listing none, if there is no board */
  describe(listing) {
    const { clock = "", signal, width, height } = listing ?? {};
    const mode = signal ? `${width} × ${height} · ${clock}` : clock;
    if (mode === this.#mode) return;
    this.#mode = mode;
    if (this.hasBoard !== Boolean(listing)) {
      this.hasBoard = Boolean(listing);
      this.finding = undefined;
      this.isUnconfirmed = false;
      this.element.classList.toggle("boardless", !listing);
      this.#follow(this.inView);
    }
    this.readFirst();
    setText(this.element, ".mode", mode);
    setText(this.element, ".absence", signal ? "No frame yet" : listing ? "No signal" : "No board");
  }

  /** Puts it first in line for a reading of its findings, behind those put there earlier. */
  readFirst() {
    this.readAt = Math.min(this.readAt, LONG_AGO + performance.now());
  }

  /** Keeps its finding, but marked as old until it has been read again. */
  markUnconfirmed() {
    this.isUnconfirmed = this.finding !== undefined;
    this.element.classList.toggle("unconfirmed", this.isUnconfirmed);
  }

  /** Puts it last, while the list catches up with a board that has gone. */
  readLast() {
    this.readAt = performance.now();
  }

  /** @param {FindingSummary | null} finding */
  showFinding(finding) {
    this.finding = finding;
    this.isUnconfirmed = false;
    this.element.classList.remove("unconfirmed");
    const line = find(this.element, ".finding");
    line.dataset.severity = finding?.severity ?? "none";
    line.title = finding?.message ?? "";
    setText(line, "span", finding ? titleOf(finding.code) : "Nothing wrong");
  }

  remove() {
    this.#stopObserving();
    this.#follow(false);
    this.element.remove();
  }

  /** @param {boolean} seen */
  #follow(seen) {
    this.inView = seen;
    clearTimeout(this.#dwell);
    if (seen && this.hasBoard) this.#dwell = setTimeout(() => this.#connection.open(), DWELL_MS);
    else this.#connection.close();
  }
}

/**
 * The daemon skips frames while its window of updates is unacknowledged, so spacing the
 * acknowledgements spaces the updates, and each is still the newest picture.
 * @param {Connection} connection
 */
function slowDown(connection) {
  const draw = connection.onUpdate;
  let due = 0;
  connection.addEventListener("change", () => (due = 0));
  connection.onUpdate = (update, acknowledge) => draw(update, () => {
    due = Math.max(due, performance.now()) + UPDATE_MS;
    setTimeout(acknowledge, due - performance.now());
  });
}
