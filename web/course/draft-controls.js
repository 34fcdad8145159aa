// What the console shows of a draft: whether it is saved, a clash to settle, and the way back.

import { button, toolbar } from "../bench/parts/widgets.js";
import { make, write } from "../core/dom.js";
import { firstClash } from "./merge.js";

/** @import { Draft } from "./draft.js" */

export class DraftControls {
  sign = make("p", { id: "saved" });
  undoButton = button("", () => this.#undo(), { id: "undo", hidden: "" });
  /** The versions are listed beside the handout, and not in the console. */
  list = make("div", { hidden: "" });
  /** @type {(words: string) => void} puts the draft's text in the editor, and says so */
  showText = () => {};

  #draft;
  #isKept;
  #trouble = make("p",
    { id: "not-saved", class: "remark", role: "alert", "data-severity": "error" });
  #clashWords = make("span", { role: "alert" });
  #clash;
  /** @type {string | null} what the undo button brings */
  #wayBack = null;
  /** @type {string | null} the text that was loaded last, which can be had again */
  #loaded = null;

  /**
   * @param {Draft} draft
   * @param {boolean} isKept the daemon has a state folder
   * @param {{showVersions: () => void, goToLine: (line: number) => void,
   *   change: (text: string) => void}} actions
   */
  constructor(draft, isKept, { showVersions, goToLine, change }) {
    this.#draft = draft;
    this.#isKept = isKept;
    this.listButton = button("Earlier versions", showVersions, { id: "show-versions" });
    const choices = /** @type {const} */ (["upper", "lower", "both"]).map((side) =>
      button(`Keep ${side}`, () => {
        const clash = firstClash(draft.text);
        if (!clash) return;
        change(clash[side]);
        goToLine((firstClash(draft.text) ?? clash).line);
      }, { id: `keep-${side}` }));
    this.#clash = make("div", { id: "clash", class: "remark", "data-severity": "warning" },
      this.#clashWords,
      toolbar(button("Show", () => goToLine(firstClash(draft.text)?.line ?? 1)), ...choices));
    this.warning = make("div", { class: "draft-warnings" }, this.#trouble, this.#clash);
    draft.addEventListener("change", () => this.#draw());
    this.#draw();
  }

  /**
   * @param {string} text
   * @param {string} name
   */
  load(text, name) {
    // While looking through the presets, what is worth putting back is the last text of one's own.
    if (this.#draft.text !== this.#loaded) this.#wayBack = this.#draft.text;
    write(this.undoButton, "Put my draft back");
    this.#loaded = text;
    this.#draft.replace(text);
    this.showText(`This is ${name}. The text that was here is among the earlier versions.`);
  }

  #undo() {
    const text = this.#wayBack;
    if (text === null) return;
    this.#wayBack = this.#draft.text;
    this.#loaded = null;
    write(this.undoButton, "Undo");
    this.#draft.replace(text);
    this.showText("The text from before is back.");
  }

  #draw() {
    const { text, isSaved, isSafe, isVisit, failure } = this.#draft;
    const [state, words] = isVisit ? ["visit", "The student’s draft. Your changes are not saved"]
      : isSaved ? ["saved", this.#isKept ? "Saved" : "Saved until the daemon stops"]
        : failure ? ["failed", "Not saved"] : ["saving", "Saving…"];
    this.sign.dataset.state = state;
    write(this.sign, words);
    write(this.#trouble, state !== "failed" ? "" : `Not saved: ${failure}. ${isSafe
      ? "This browser keeps your text, and saves it as soon as it can."
      : "Nor can this browser keep your text, so press Save to have it as a file."}`);
    const clash = firstClash(text);
    this.#trouble.hidden = state !== "failed";
    this.#clash.hidden = !clash;
    this.warning.hidden = state !== "failed" && !clash;
    write(this.#clashWords, clash ? "The same lines were changed in two places. Both are in the " +
      `text, between the marks at line ${clash.line}.` : "");
    this.undoButton.hidden = this.#wayBack === null || this.#wayBack === text;
  }
}
