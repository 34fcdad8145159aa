// Runs and checks a text on private boards, so that nothing of the student's is touched.

import { button, statusLine } from "../../bench/parts/widgets.js";
import { ask, askForFile } from "../../core/api.js";
import { Connection } from "../../core/connection.js";
import { make } from "../../core/dom.js";
import { sentence } from "../../core/format.js";
import { explain } from "../../core/resources.js";
import { Clock, Type } from "../../core/tables.js";
import { Fault } from "../../core/wire.js";
import { codesOfKey } from "../../screen/key-codes.js";
import { KeySender } from "../../screen/key-sender.js";
import { resultList } from "../results.js";
import { placeOf, points } from "../shapes.js";
import { makeMonitor } from "./monitor.js";

/** @import { Editor } from "../../bench/editor/editor.js" */
/** @import { Result } from "../shapes.js" */

/**
 * Gives the board the keys that are pressed while its screen has the focus.
 * @param {HTMLElement} monitor
 * @param {Connection} connection
 */
function sendKeys(monitor, connection) {
  const sender = new KeySender(connection);
  monitor.tabIndex = 0;
  monitor.addEventListener("keydown", (event) => {
    const codes = codesOfKey(event, false);
    if (codes.length > 0) event.preventDefault();
    for (const code of codes) sender.press(code);
    for (const code of codes) sender.release(code);
  });
}

export class Copy {
  #screen = make("div");
  #results = make("div");
  #runStatus = statusLine();
  #checkStatus = statusLine();
  element = make("section", { id: "copy", hidden: "" }, make("h3", { class: "legend" }, "The copy"),
    this.#screen, this.#runStatus.element, this.#checkStatus.element, this.#results);
  buttons = [
    button("Run on a copy", () => this.run(),
      { id: "run-copy", title: "On a new board that only you can see (Ctrl+Enter)" }),
    button("Check a copy", () => this.#check(), { id: "check-copy" }),
  ];

  #url;
  #lab;
  #editor;
  /** @type {Connection | null} */
  #connection = null;
  /** Counts the checks, since the answer to an earlier one may come later. */
  #checks = 0;

  /**
   * @param {URL} url any board's page. It only chooses a cluster's node
   * @param {string} lab
   * @param {Editor} editor
   */
  constructor(url, lab, editor) {
    this.#url = url;
    this.#lab = lab;
    this.#editor = editor;
  }

  close() {
    this.#connection?.close();
    this.#connection = null;
  }

  async run() {
    const { text, outline } = this.#editor;
    this.#editor.markError(null);
    const script = `${outline.isBare ? "asm file\n" : ""}${text}`;
    const error = await this.#onNewBoard("Running…", async (connection) => {
      await connection.request(Type.CLOCK, Uint8Array.of(Clock.LIVE));
      await connection.request(Type.SCRIPT, script);
      return "It ran, on a board of its own.";
    });
    if (error instanceof Fault) this.#markError(text, error.message);
  }

  async #check() {
    const { text } = this.#editor;
    const check = ++this.#checks;
    this.element.hidden = false;
    this.#results.replaceChildren();
    this.#checkStatus.say("Checking…");
    const { body, failure } = await ask(`labs/${this.#lab}/check`, { method: "POST", body: text });
    if (check !== this.#checks) return;
    if (failure) {
      this.#checkStatus.say(sentence(`It was not checked: ${failure}`), true);
      return;
    }
    const result = /** @type {Result} */ (body);
    this.#checkStatus.say(`The copy gets ${points(result)}.`);
    this.#results.replaceChildren(resultList(result, {
      goToLine: (line) => this.#editor.goTo(line),
      openBoard: (part) => this.#openFailure(text, part),
    }));
    this.#markError(text, result.error ?? "");
  }

  /**
   * @param {string} text
   * @param {number} part
   */
  #openFailure(text, part) {
    this.#onNewBoard("Fetching the board…", async (connection) => {
      const { file, failure } =
        await askForFile(`labs/${this.#lab}/snapshot?part=${part}`, { method: "POST", body: text });
      if (failure) return sentence(`The board could not be fetched: ${failure}`);
      await connection.request(Type.RESTORE, new Uint8Array(await file.arrayBuffer()));
      return "This is the board as it was when that part failed.";
    });
    this.#screen.scrollIntoView({ block: "nearest" });
  }

  /**
   * The last board ends, and with it any script that is still running there.
   * @param {string} meanwhile
   * @param {(connection: Connection) => Promise<string>} task gives the words for its outcome
   * @returns what it failed with, unless another task has begun since
   */
  async #onNewBoard(meanwhile, task) {
    this.close();
    const connection = this.#connection = new Connection(this.#url);
    const monitor = makeMonitor(connection, "The copy's screen");
    sendKeys(monitor, connection);
    this.#screen.replaceChildren(monitor);
    this.element.hidden = false;
    this.#runStatus.say(meanwhile);
    try {
      await connection.openPrivateBoard();
      const words = await task(connection);
      if (connection === this.#connection) this.#runStatus.say(words);
    } catch (error) {
      if (connection !== this.#connection) return null;
      this.#runStatus.say(explain(error), true);
      return error;
    }
    return null;
  }

  /**
   * @param {string} text that has the error. The editor may have another by now
   * @param {string} error
   */
  #markError(text, error) {
    const place = placeOf(error);
    if (place.line && text === this.#editor.text) this.#editor.markError(place);
  }
}
