// A student's work in one lab, live: source, error, results, hand-ins and screen. It only reads.

import { Editor } from "../../bench/editor/editor.js";
import { button, renderInto, statusLine, toolbar } from "../../bench/parts/widgets.js";
import { resolve } from "../../core/address.js";
import { ask, askForFile } from "../../core/api.js";
import { Connection } from "../../core/connection.js";
import { make, observeVisibility } from "../../core/dom.js";
import { sentence, withUnixLines } from "../../core/format.js";
import { sessionStore } from "../../core/storage.js";
import { lineButton, resultList } from "../results.js";
import { placeOf, points, when } from "../shapes.js";
import { Copy } from "./copy.js";
import { makeMonitor } from "./monitor.js";
import { describeHandIn } from "./standing.js";

/** @import { Details, Receipt, Result, Summary } from "../shapes.js" */

/** The draft's path below the student's lab. */
const DRAFT = "source";

/** @param {string} words */
const heading = (words) => make("h3", { class: "legend" }, words);

export class Work {
  #path;
  /** The tab keeps what the teacher has typed, for a reload or a look at somebody else. */
  #key;
  #connection;
  #stopObserving;
  #copy;
  #editor = new Editor("", { label: "Source", fieldId: "source" });
  #actions = { goToLine: (/** @type {number} */ line) => this.#editor.goTo(line) };
  #chooser = make("select", { id: "text", "aria-label": "Which text" }, new Option("Draft", DRAFT));
  #discard = button("Discard my changes", () => this.#follow(), { id: "discard", hidden: "" });
  #status = statusLine();
  #error = make("section", { id: "their-error" });
  #check = make("section", { id: "their-check" });
  #handIn = make("section", { id: "their-hand-in" });
  /** @type {Details | null} */
  #details = null;
  /** Names the student's text that the editor was last given; "" before the first. */
  #given = "";
  #isEdited = false;
  /** The latest hand-in, as it was when they were last listed. */
  #listed = "null";

  /**
   * @param {string} board
   * @param {string} lab
   */
  constructor(board, lab) {
    const url = resolve(`b/${board}/`);
    const editor = this.#editor;
    this.#path = `b/${board}/labs/${lab}`;
    this.#key = `rasterd copy ${url.pathname} ${lab}`;
    this.#connection = new Connection(url);
    this.#copy = new Copy(url, lab, editor);
    const monitor = makeMonitor(this.#connection, "Their screen");
    this.element = make("div", { class: "work" },
      make("div", { class: "source" }, toolbar(this.#chooser, ...this.#copy.buttons, this.#discard),
        this.#status.element, editor.element),
      make("div", { class: "outcomes" }, this.#copy.element, make("div", { id: "theirs" },
        make("section", {}, heading("Their screen"), monitor),
        this.#error, this.#check, this.#handIn)));
    this.#stopObserving = observeVisibility(this.element,
      (seen) => (seen ? this.#connection.open() : this.#connection.close()));

    const kept = sessionStore.read(this.#key);
    if (kept !== null) editor.replace(kept);
    this.#setEdited(kept !== null);
    editor.addEventListener("edit", () => this.#setEdited(true));
    editor.onRunKey(() => this.#copy.run());
    this.#chooser.addEventListener("change", () => this.#follow());
  }

  close() {
    this.#stopObserving();
    this.#connection.close();
    this.#copy.close();
    this.element.remove();
  }

  /** @returns why something could not be read */
  async read() {
    const { body, failure } = await ask(this.#path);
    if (failure) return failure;
    const details = this.#details = /** @type {Details} */ (body);
    this.#showError(details.error);
    this.#showCheck([details.check, details.check_result]);
    this.#showHandIn([details.hand_in, details.hand_in_result]);
    const failures = await Promise.all([this.#readText(), this.#listHandIns(details.hand_in)]);
    return failures.find(Boolean) ?? null;
  }

  /** Changes whenever the chosen text does. */
  get #wanted() {
    const { value } = this.#chooser;
    return value === DRAFT ? `${DRAFT} ${JSON.stringify(this.#details?.draft)}` : value;
  }

  async #readText() {
    const wanted = this.#wanted;
    if (!this.#isEdited && wanted !== this.#given) {
      const { text, failure } = await askForFile(`${this.#path}/${this.#chooser.value}`);
      if (failure || this.#isEdited || wanted !== this.#wanted) return failure;
      const lines = withUnixLines(text);
      if (this.#given) this.#editor.update(lines);
      else this.#editor.replace(lines);
      this.#given = wanted;
    }
    this.#describeText();
    return null;
  }

  #follow() {
    this.#given = "";
    this.#setEdited(false);
    this.#readText();
  }

  /** @param {boolean} isEdited */
  #setEdited(isEdited) {
    this.#isEdited = isEdited;
    sessionStore.write(this.#key, isEdited ? this.#editor.text : null);
    this.#discard.hidden = !isEdited;
    this.#chooser.disabled = isEdited;
    this.#describeText();
  }

  #describeText() {
    const draft = this.#details?.draft;
    if (this.#isEdited) {
      const isBehind = this.#given !== "" && this.#given !== this.#wanted;
      this.#status.say(`This is your copy, which the student does not see.${
        isBehind ? " Their draft has changed since." : ""}`);
    } else if (!this.#given) {
      this.#status.say("Fetching the text…");
    } else {
      const what = this.#chooser.value !== DRAFT ? "This is what they handed in"
        : draft ? `This is their draft, live, as saved on ${when(draft.time, true)}`
          : "They have no draft, so this is the starting text";
      this.#status.say(`${what}. Type in it to try a change on a copy.`);
    }
  }

  /** @param {Receipt | null} latest */
  async #listHandIns(latest) {
    if (JSON.stringify(latest) === this.#listed) return null;
    const { body, failure } = await ask(`${this.#path}/hand-ins`);
    if (failure) return failure;
    this.#listed = JSON.stringify(latest);
    const { value } = this.#chooser;
    this.#chooser.replaceChildren(new Option("Draft", DRAFT),
      ...(/** @type {{hand_ins: Receipt[]}} */ (body)).hand_ins.map((receipt) => new Option(
        `Hand-in ${receipt.number}, ${when(receipt.time)}: ${describeHandIn(receipt)}`,
        `hand-ins/${receipt.number}`)));
    this.#chooser.value = value;
    this.#chooser.value ||= DRAFT;
    return null;
  }

  #showError = renderInto(this.#error, (/** @type {Details["error"]} */ error) => {
    if (!error) return [];
    return [heading(`Last error · ${when(error.time, true)}`),
      make("p", {}, sentence(error.message)),
      lineButton(placeOf(error.message).line, this.#actions)];
  });

  #showCheck = renderInto(this.#check, (/** @type {[Summary | null, Result | null]} */ graded) => {
    const [check, result] = graded;
    const title = check && `Last check · ${points(check)} · ${when(check.time, true)}`;
    return [heading(title ?? "Not checked"), result && resultList(result, this.#actions)];
  });

  #showHandIn = renderInto(this.#handIn, (/** @type {[Receipt | null, Result | null]} */ given) => {
    const [receipt, result] = given;
    const title = receipt &&
      `Hand-in ${receipt.number} · ${describeHandIn(receipt)} · ${when(receipt.time, true)}`;
    return [heading(title ?? "Not handed in"), result && resultList(result, this.#actions)];
  });
}
