// The console's ways back to an earlier text, and its warning when the browser keeps none.

import { make, write } from "../../core/dom.js";
import { count } from "../../core/format.js";
import { button, renderInto } from "./widgets.js";

/** @import { ScriptStore, Version } from "./script-store.js" */

const FIRST_WORDS_MAX = 80;
const WHEN = new Intl.DateTimeFormat("en-GB", {
  day: "numeric", month: "short", hour: "2-digit", minute: "2-digit", second: "2-digit",
});

/** @param {Version} version */
function describe({ text, time, kind, note }) {
  const lines = text.trimEnd().split("\n");
  const why = kind === "preset" || kind === "file" ? `${note}, as it was loaded` : note;
  return {
    facts: `${WHEN.format(time)} · ${count(lines.length, "line")} · ${why}`,
    firstWords: (lines.find((line) => line.trim()) ?? "").slice(0, FIRST_WORDS_MAX),
  };
}

export class ScriptVersions {
  undoButton = button("", () => this.#undo(), { id: "undo", hidden: "" });
  listButton = button("Earlier versions", () => this.#setOpen(this.list.hidden), {
    id: "show-versions", "aria-expanded": "false", "aria-controls": "versions", hidden: "",
  });
  list = make("ul", { id: "versions", "aria-label": "Earlier versions", hidden: "" });
  warning = make("p",
    { id: "not-kept", class: "remark", role: "alert", "data-severity": "error", hidden: "" },
    "This browser's storage is full or switched off, so your latest text will not outlast this " +
    "page. Press Save to have it as a file.");

  #store;
  #showText;
  /** @type {{text: string, label: string, done: string} | null} what the undo button brings */
  #wayBack = null;
  /** @type {string | null} the preset that the present text began as */
  #preset = null;

  /**
   * @param {ScriptStore} store
   * @param {(words: string) => void} showText puts the store's text in the editor, and says so
   */
  constructor(store, showText) {
    this.#store = store;
    this.#showText = showText;
    // A reload must not take the way back from a preset or a file that is still as it came.
    const versions = store.versions();
    const loaded = versions.find(({ text }) => text === store.text);
    const own = versions.find(({ kind }) => kind === "replaced");
    if (loaded?.kind === "preset") this.#preset = loaded.note;
    if (own && (loaded?.kind === "preset" || loaded?.kind === "file")) this.#offerBack(own.text);
    store.addEventListener("change", () => this.#draw());
    store.addEventListener("follow", () => {
      this.#wayBack = this.#preset = null;
    });
    addEventListener("beforeunload", (event) => {
      if (!store.isSafe && store.wouldLose) event.preventDefault();
    });
    this.#draw();
  }

  /**
   * @param {string} text
   * @param {string} name
   * @param {"preset" | "file"} kind
   */
  load(text, name, kind) {
    const before = this.#store.text;
    this.#store.replace(text, name, kind);
    // While looking through the presets, what is worth putting back is the last text of one's own.
    const versions = this.#store.versions().filter((version) => version.kind !== "preset");
    const own = versions.find((version) => version.text === before) ??
      versions.find((version) => version.kind === "replaced");
    if (own && own.text !== text) this.#offerBack(own.text, own.text === before);
    this.#preset = kind === "preset" ? name : null;
    this.#show(`This is ${name}. Run it, or change it first.`);
  }

  /**
   * @param {string} text
   * @param {boolean} wasInEditor until just now
   */
  #offerBack(text, wasInEditor = false) {
    if (text === this.#wayBack?.text && this.#wayBack.label.startsWith("Put")) return;
    const what = wasInEditor && this.#preset ? `changed ${this.#preset}` : "script";
    this.#wayBack = { text, label: `Put my ${what} back`, done: `Your ${what} is back.` };
  }

  #undo() {
    if (this.#wayBack) this.#goBack(this.#wayBack.text, this.#wayBack.done);
  }

  /**
   * @param {string} text
   * @param {string} done
   */
  #goBack(text, done) {
    const before = this.#store.text;
    this.#store.replace(text, "going back");
    this.#wayBack = { text: before, label: "Undo", done: "That is undone." };
    this.#preset = null;
    this.#setOpen(false);
    this.#show(`${done} The text that was here is among the earlier versions.`);
  }

  /** @param {string} words */
  #show(words) {
    this.#draw();
    this.#showText(words);
  }

  /** @param {boolean} open */
  #setOpen(open) {
    const hadFocus = this.list.contains(document.activeElement);
    this.list.hidden = !open;
    this.listButton.ariaExpanded = String(open);
    if (hadFocus) this.listButton.focus();
    this.#draw();
  }

  #draw() {
    const versions = this.#store.versions().filter(({ text }) => text !== this.#store.text);
    this.undoButton.hidden = !this.#wayBack || this.#wayBack.text === this.#store.text;
    write(this.undoButton, this.#wayBack?.label ?? "");
    this.listButton.hidden = versions.length === 0 && this.list.hidden;
    this.warning.hidden = this.#store.isSafe;
    if (!this.list.hidden) this.#drawList(versions);
  }

  #drawList = renderInto(this.list, (/** @type {Version[]} */ versions) =>
    versions.map((version) => {
      const { facts, firstWords } = describe(version);
      return make("li", {}, button([make("small", {}, facts), make("code", {}, firstWords)],
        () => this.#goBack(version.text, `This is the text of ${WHEN.format(version.time)}.`)));
    }));
}
