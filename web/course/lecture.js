// A lecture, as the pages of the class and of the teacher tell of it. guest.js has its own page.

import { button, renderInto } from "../bench/parts/widgets.js";
import { ask, askEachNode, bodiesOf } from "../core/api.js";
import { make, write } from "../core/dom.js";
import { sessionStore } from "../core/storage.js";
import { withToken } from "../core/token.js";

/** @import { Editor } from "../bench/editor/editor.js" */
/** @import { CoursePage } from "./course.js" */
/** @import { Lecture } from "./shapes.js" */

const SEND_MS = 500;

/**
 * @param {number} nodes of the cluster, or 0
 * @returns {Promise<Lecture[] | null>} null if no node answers
 */
export async function listLectures(nodes) {
  const answers = await askEachNode("lectures", nodes);
  const lists = /** @type {{lectures: Lecture[]}[]} */ (bodiesOf(answers));
  return lists.length > 0 ? lists.flatMap(({ lectures }) => lectures) : null;
}

/** @param {string} home the board whose page this is */
export function lectureNotice(home) {
  const element = make("div", { id: "lectures", role: "status" });
  const draw = renderInto(element, (/** @type {string[]} */ boards) => boards.map((board) =>
    make("p", { class: "page-notice" }, `The board “${board}” is open to the class. `,
      make("a", { href: withToken(`../${board}/?lecture=${home}`) }, "Follow the lecture"))));
  return {
    element,
    /** @param {Lecture[]} lectures */
    show: (lectures) => draw(lectures.map(({ board }) => board).filter((board) => board !== home)),
  };
}

/**
 * The button with which staff open a board to the class. Only the tab that opened it sends its
 * text, so that a look at a solution in another tab stays private.
 */
export class LectureSwitch {
  button = button("Lecture", () => this.#toggle(), {
    id: "lecture", "aria-pressed": "false",
    title: "Open this board, its panels and the editor's text to the class, read-only",
  });
  notice = make("p", { id: "lecturing", class: "page-notice", role: "status", hidden: "" });

  #page;
  #path;
  #storageKey = `rasterd lecture ${location.pathname}`;
  #isOpen = false;
  /** Without storage the tab presents only until it is reloaded. */
  #isPresenter = sessionStore.read(this.#storageKey) !== null;
  /** A daemon that starts again has forgotten the lecture. */
  #wasCutOff = false;
  /** @type {Editor | undefined} */
  #editor;
  /** @type {string | null} the text that the class has */
  #shown = null;
  #failure = "";
  #timer = 0;
  /** Keeps the requests in their order, so that none opens what a later one has closed. */
  #queue = Promise.resolve();
  /** When the last of them ended. A list that was asked for earlier may be stale. */
  #changedAt = 0;

  /** @param {CoursePage} page */
  constructor(page) {
    this.#page = page;
    this.#path = `b/${page.board}/lecture`;
    page.connection.addEventListener("change", () => {
      if (page.connection.state !== "connected") this.#wasCutOff = true;
    });
  }

  /**
   * @param {Lecture[]} lectures
   * @param {number} askedAt by performance.now()
   */
  show(lectures, askedAt) {
    if (askedAt < this.#changedAt) return;
    this.#isOpen = lectures.some(({ board }) => board === this.#page.board);
    if (!this.#isOpen) this.#shown = null;
    if (!this.#isOpen && !this.#wasCutOff) this.#present(false);
    if (this.#isOpen && this.#page.connection.state === "connected") this.#wasCutOff = false;
    if (this.#isPresenter) this.#enqueue(() => this.#send());
    this.#draw();
  }

  #toggle() {
    const opens = !this.#isOpen;
    this.#present(opens);
    this.#enqueue(() => (opens ? this.#send() : this.#request({ method: "DELETE" }, null)));
  }

  /** @param {boolean} isPresenter */
  #present(isPresenter) {
    this.#isPresenter = isPresenter;
    sessionStore.write(this.#storageKey, isPresenter ? "" : null);
  }

  /** @param {() => Promise<void>} task */
  #enqueue(task) {
    this.#queue = this.#queue.then(task);
  }

  async #send() {
    const before = this.#changedAt;
    this.#changedAt = Infinity;
    if (!this.#editor) {
      this.#editor = (await this.#page.launcher.load())?.console.editor;
      this.#editor?.addEventListener("change", () => {
        if (this.#timer) return;
        this.#timer = setTimeout(() => {
          this.#timer = 0;
          this.#enqueue(() => this.#send());
        }, SEND_MS);
      });
    }
    this.#changedAt = before;
    if (!this.#editor || !this.#isPresenter || this.#editor.text === this.#shown) return;
    const { text, language } = this.#editor;
    await this.#request({ method: "PUT", body: JSON.stringify({ source: text, language }) }, text);
  }

  /**
   * @param {RequestInit} request
   * @param {string | null} text what the class has after it
   */
  async #request(request, text) {
    this.#changedAt = Infinity;
    const { failure } = await ask(this.#path, request);
    this.#changedAt = performance.now();
    const what = text === null ? "The lecture was not closed" : "The class has not got this text";
    this.#failure = failure ? `${what}: ${failure}.` : "";
    if (!failure) [this.#isOpen, this.#shown] = [text !== null, text];
    this.#draw();
  }

  #draw() {
    this.button.ariaPressed = String(this.#isOpen);
    const words = this.#failure || (!this.#isOpen ? "" : "The class can see this board, and " +
      `the editor’s text in ${this.#isPresenter ? "this tab" : "the tab that opened it"}.`);
    write(this.notice, words);
    this.notice.hidden = !words;
  }
}
