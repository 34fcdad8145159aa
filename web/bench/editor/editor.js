// An editor for scripts and assembler, built on CodeMirror 5. It knows neither a board nor a store:
// its owner gives it a text, and hears of each change. Lines and columns count from 1.

import "../../codemirror/codemirror.js";
import "../../codemirror/show-hint.js";
import { commonEnds, followEdit } from "../../core/align.js";
import { make } from "../../core/dom.js";
import { clamp, sentence } from "../../core/format.js";
import { Tooltip, complete } from "./assistance.js";
import { leadsToAssembler, outlineOf, readLine } from "./language.js";

/** @import CodeMirror from "codemirror" */
/** @import { Token } from "./language.js" */
/** @import { Word } from "./vocabulary.js" */

/** A page loads these before it makes an editor. */
export const EDITOR_STYLES = ["../../codemirror/codemirror.css", "editor.css"]
  .map((path) => new URL(path, import.meta.url));

/** @type {typeof CodeMirror} */
const Library = Reflect.get(globalThis, "CodeMirror");

/** So many lines beyond the window are in the page, where the browser's Find sees them. */
const LINES_IN_PAGE = 300;
/** The unseen text area is not laid out with more characters, and then takes no click. */
const FIELD_LAID_OUT_MAX = 10000;
const [SCRIPT_INDENT, ASSEMBLER_INDENT] = [2, 8];
/** Marks the changes that are not made by hand. CodeMirror gives it to setValue(). */
const GIVEN = "setValue";

Library.defineMode("rast", (_, { isBare }) => ({
  startState: () => ({ isAssembler: isBare, tokens: /** @type {Token[]} */ ([]), next: 0 }),
  copyState: (state) => ({ ...state }),
  token(stream, state) {
    if (stream.sol()) {
      const line = readLine(stream.string, state.isAssembler);
      Object.assign(state,
        { isAssembler: isBare || leadsToAssembler(line), tokens: line.tokens, next: 0 });
    }
    const token = state.tokens[state.next];
    if (!token || stream.pos < token.from) {
      stream.pos = token?.from ?? stream.string.length;
      return null;
    }
    stream.pos = token.to;
    state.next++;
    return token.kind;
  },
}));

/**
 * Sends "change" after any change, and then "edit" if it was made by hand. For a click beside a
 * line it sends "margin", with the line as its detail.
 */
export class Editor extends EventTarget {
  element = make("div", { class: "editor" });
  /** @type {Word[]} what `preset` is completed with */
  presets = [];
  /** @type {Map<string, number>} the values of the text's names, which are in small letters */
  symbols = new Map();
  text;
  outline;

  #view;
  /** @type {HTMLTextAreaElement | null} */
  #field = null;
  /** @type {(() => void) | null} */
  #clearError = null;
  /** @type {CodeMirror.LineHandle | null} */
  #present = null;
  /** The margin's marks as JSON, until a change of the text may have moved them. */
  #margin = "";
  /** Tab indents only once the user is at work in the text, and never straight after Escape. */
  #tabLeaves = true;

  /**
   * @param {string} text
   * @param {{label: string, readOnly?: boolean, fieldId?: string}} options
   */
  constructor(text, { label, readOnly = false, fieldId }) {
    super();
    const view = this.#view = Library(this.element, {
      value: text, readOnly, lineNumbers: true, gutters: ["margin", "CodeMirror-linenumbers"],
      tabSize: ASSEMBLER_INDENT, smartIndent: false, viewportMargin: LINES_IN_PAGE,
      screenReaderLabel: `${label}. Escape and then Tab leaves the editor.`,
      // A dropped file is the page's to take.
      dragDrop: false,
    });
    this.text = view.getValue();
    this.outline = outlineOf(this.text);
    this.#chooseMode();
    if (fieldId) this.#addField(fieldId);
    this.#addKeys(readOnly);
    view.on("changes", (_, changes) => this.#changed(changes));
    view.on("gutterClick", (_, row) => {
      this.dispatchEvent(new CustomEvent("margin", { detail: row + 1 }));
    });
    // CodeMirror can measure nothing while it is hidden.
    new ResizeObserver(() => view.refresh()).observe(this.element);
  }

  get caretLine() {
    return this.#view.getCursor().line + 1;
  }

  /** As a lecture names it, and a file's name ends. */
  get language() {
    return this.outline.isBare ? "asm" : "rast";
  }

  /** @param {(event: KeyboardEvent) => void} run for Ctrl+Enter */
  onRunKey(run) {
    this.element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      run(event);
    }, { capture: true });
  }

  /** @param {string} text */
  replace(text) {
    this.#view.setValue(text);
    this.#view.clearHistory();
  }

  /**
   * Takes a later state of the same text, and keeps the reader's place.
   * @param {string} text
   */
  update(text, origin = GIVEN) {
    const old = this.text;
    const { line, ch } = this.#view.getCursor();
    const { head, tail } = commonEnds(old, text);
    this.#view.replaceRange(text.slice(head, text.length - tail), this.#view.posFromIndex(head),
      this.#view.posFromIndex(old.length - tail), origin);
    // With changes above and below it, the caret's line was replaced by itself.
    const caret = this.#view.indexFromPos(this.#view.getCursor());
    const wasMoved = origin === GIVEN && caret >= head && caret <= text.length - tail;
    const moved = wasMoved && !this.#view.somethingSelected() && followEdit(old, text)(line + 1);
    if (moved) this.#view.setCursor(moved - 1, ch, { scroll: false });
  }

  /** @param {(line: number) => string} numberOf what stands beside each line */
  numberLines(numberOf) {
    this.#view.setOption("lineNumberFormatter", numberOf);
  }

  /**
   * Marks the line and the word, says what is wrong under them, and puts the caret there.
   * @param {{line: number, column: number, message: string} | null} error
   */
  markError(error) {
    const view = this.#view;
    this.#clearError?.();
    this.#clearError = null;
    view.getInputField().setAttribute("aria-invalid", String(error !== null));
    if (!error) return;
    const line = clamp(error.line - 1, 0, view.lastLine());
    const ch = [...view.getLine(line)].slice(0, error.column - 1).join("").length;
    const end = this.outline.lines[line]?.tokens.find(({ to }) => to > ch)?.to ?? ch;
    const handle = view.addLineClass(line, "background", "band");
    const word = view.markText({ line, ch }, { line, ch: end }, { className: "mistake" });
    const note = view.addLineWidget(line,
      make("p", { class: "error-note" }, sentence(error.message)), { noHScroll: true });
    this.#clearError = () => {
      view.removeLineClass(handle, "background", "band");
      word.clear();
      note.clear();
    };
    this.goTo(line + 1, ch);
  }

  /**
   * @param {number} line
   * @param {number} [offset] in the line; without it the whole line is selected
   */
  goTo(line, offset) {
    const view = this.#view;
    view.refresh();
    view.setSelection({ line: line - 1, ch: offset ?? Infinity },
      { line: line - 1, ch: offset ?? 0 });
    this.reveal(line, offset);
    const field = this.#field;
    if (!field || field.dataset.inUse === undefined) return view.focus();
    field.selectionStart = field.selectionEnd = view.indexFromPos(view.getCursor());
    return field.focus();
  }

  /** Scrolls the editor, and not the page. */
  reveal(/** @type {number} */ line, offset = 0) {
    const view = this.#view;
    const { top, bottom, right } = view.charCoords({ line: line - 1, ch: offset }, "local");
    const shown = view.getScrollInfo();
    const room = Math.min(3 * view.defaultTextHeight(), shown.clientHeight / 3);
    const isSeen = top - room >= shown.top && bottom + room <= shown.top + shown.clientHeight;
    view.scrollTo(right < shown.clientWidth * 0.8 ? 0 : right - shown.clientWidth / 2,
      isSeen ? null : top - shown.clientHeight / 2);
  }

  /** @param {number | undefined} line the one at which the CPU stands */
  markPresent(line) {
    const view = this.#view;
    if (this.#present && view.getLineNumber(this.#present) === (line ?? 0) - 1) return;
    if (this.#present) view.removeLineClass(this.#present, "wrap", "present");
    this.#present = line ? view.addLineClass(line - 1, "wrap", "present") : null;
  }

  /** @param {{line: number, kind: string, title: string}[]} marks all that the margin shows */
  markMargin(marks) {
    // Each redrawing of the margin makes the browser lay out the page.
    const wanted = JSON.stringify(marks);
    if (wanted === this.#margin) return;
    this.#margin = wanted;
    this.#view.operation(() => {
      this.#view.clearGutter("margin");
      for (const { line, kind, title } of marks) {
        this.#view.setGutterMarker(line - 1, "margin",
          make("span", { class: kind, role: "img", title, "data-line": String(line) }));
      }
    });
  }

  /** @param {CodeMirror.EditorChange[]} changes */
  #changed(changes) {
    const wasBare = this.outline.isBare;
    this.#margin = "";
    this.text = this.#view.getValue();
    this.outline = outlineOf(this.text, this.outline);
    if (this.outline.isBare !== wasBare) this.#chooseMode();
    this.#fillField();
    this.markError(null);
    this.dispatchEvent(new Event("change"));
    if (changes.some(({ origin }) => origin !== GIVEN)) this.dispatchEvent(new Event("edit"));
    const { origin, text = [] } = changes.at(-1) ?? {};
    const isTyping = /input|compose/.test(origin ?? "") && /^[\w.]+$/.test(text.join("\n"));
    if (isTyping && !this.#view.state.completionActive) complete(this, this.#view, false);
  }

  #chooseMode() {
    this.#view.setOption("mode", /** @type {CodeMirror.ModeSpec<{isBare: boolean}>} */ (
      { name: "rast", isBare: this.outline.isBare }));
  }

  /**
   * An unseen text area holds the same text, for programs that drive the page by it.
   * @param {string} id
   */
  #addField(id) {
    const field = this.#field = make("textarea", {
      id, class: "field", tabindex: "-1", "aria-hidden": "true", wrap: "off", spellcheck: "false",
    });
    this.#fillField();
    field.addEventListener("input", () => {
      field.dataset.inUse = "";
      this.update(field.value, "field");
    });
    this.#view.on("focus", () => delete field.dataset.inUse);
    this.element.append(field);
  }

  #fillField() {
    const field = this.#field;
    field?.classList.toggle("long", this.text.length > FIELD_LAID_OUT_MAX);
    if (field && field.value !== this.text) field.value = this.text;
  }

  /** After a label, the next line begins under the mnemonic and not under the label. */
  breakLine() {
    const view = this.#view;
    const { line, ch } = view.getCursor("from");
    const [margin = ""] = view.getLine(line).slice(0, ch)
      .match(this.outline.lines[line]?.isAssembler ? /^([\w.?@]+:(?=\s))?\s*/ : /^\s*/) ?? [];
    view.replaceSelection(`\n${margin.replace(/\S/g, " ")}`, "end");
    view.scrollIntoView(null);
  }

  /** @param {boolean} readOnly */
  #addKeys(readOnly) {
    const view = this.#view;
    const tooltip = new Tooltip(this, view);
    this.element.append(tooltip.element);
    view.on("blur", () => (this.#tabLeaves = true));
    view.on("mousedown", () => (this.#tabLeaves = false));
    view.on("keydown", (_, event) => {
      if (event.key !== "Tab" && event.key !== "Shift") this.#tabLeaves = event.key === "Escape";
      // This is how CodeMirror is told to leave an event to the browser.
      const leaves = event.key === "Tab" && (this.#tabLeaves || readOnly);
      if (leaves) Object.assign(event, { codemirrorIgnore: true });
    });
    /** @param {"add" | "subtract"} how */
    const indent = (how) => {
      const { line, ch } = view.getCursor();
      const unit = this.outline.lines[line]?.isAssembler ? ASSEMBLER_INDENT : SCRIPT_INDENT;
      view.setOption("indentUnit", unit);
      if (how === "subtract" || view.somethingSelected()) return view.indentSelection(how);
      const column = Library.countColumn(view.getLine(line), ch, ASSEMBLER_INDENT);
      return view.replaceSelection(" ".repeat(unit - (column % unit)));
    };
    view.setOption("extraKeys", {
      "Enter": () => (readOnly ? undefined : this.breakLine()),
      "Tab": () => indent("add"),
      "Shift-Tab": () => indent("subtract"),
      "Ctrl-Space": () => (readOnly ? undefined : complete(this, view, true)),
      "F1": () => tooltip.explainCaret(),
    });
  }
}
