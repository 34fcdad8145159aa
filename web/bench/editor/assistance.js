// What the editor offers while you type: completion, and the meaning of a word.

import { make } from "../../core/dom.js";
import { clamp, parseNumber } from "../../core/format.js";
import {
  ARGUMENTS, DIRECTIVES, MNEMONICS, PORT_NAMES, REGISTERS, STATEMENTS, nameOfPort,
} from "./vocabulary.js";

/** @import CodeMirror from "codemirror" */
/** @import {} from "codemirror/addon/hint/show-hint" */
/** @import { Editor } from "./editor.js" */
/** @import { Line, Token } from "./language.js" */
/** @import { Word } from "./vocabulary.js" */

/** The list opens by itself once so many characters of a word are typed. */
const OFFER_AFTER = 2;
const HOVER_MS = 200;
const TAKES_REGISTERS =
  /^(ad[cd]|ana|cmp|dad|dc[rx]|in[rx]|(ld|st)ax|mov|ora|pop|push|sbb|sub|xra)$/;

/** @type {(name: string, meaning?: string) => Word} */
const plainWord = (name, meaning = "") => ({ name, usage: name, meaning });

/** @param {Editor} editor */
function namesIn({ outline }) {
  return outline.lines.flatMap(({ label }, row) =>
    (label ? [plainWord(label, `Defined on line ${row + 1}.`)] : []));
}

/**
 * The words that may stand at a column.
 * @param {Editor} editor
 * @param {Line} line
 * @param {number} column from 0
 * @returns {Word[]}
 */
function candidates(editor, { isAssembler, head, verb, tokens }, column) {
  if (!head || column <= head.from) {
    return isAssembler ? [...MNEMONICS.values(), ...DIRECTIVES.values()] : [...STATEMENTS.values()];
  }
  const isFirst = !tokens.some(({ from }) => from > head.from && from < column);
  if (verb === "preset") return editor.presets;
  if (isFirst && /^(in|out)$/.test(verb)) return [...PORT_NAMES.values(), ...namesIn(editor)];
  if (TAKES_REGISTERS.test(verb) || (isFirst && /^(mvi|lxi)$/.test(verb))) {
    return [...REGISTERS.values()];
  }
  return [...(ARGUMENTS.get(verb) ?? []).map((name) => plainWord(name)), ...namesIn(editor)];
}

/**
 * @param {Editor} editor
 * @param {CodeMirror.Position} caret
 * @param {boolean} asked by a key, and not merely by typing
 * @returns {CodeMirror.Hints | null}
 */
function completionsAt(editor, caret, asked) {
  const line = editor.outline.lines[caret.line];
  const token = line?.tokens.find(({ from, to, kind }) =>
    from < caret.ch && caret.ch <= to && kind !== "sign");
  if (!line || /comment|string|label/.test(token?.kind ?? "")) return null;
  const from = token?.from ?? caret.ch;
  const typed = token?.text.slice(0, caret.ch - from) ?? "";
  const start = typed.toLowerCase();
  const found = candidates(editor, line, from).filter(({ name }) =>
    name.toLowerCase().startsWith(start) || name.includes(`.${start}`));
  const isWhole = found.some(({ name }) => name.toLowerCase() === token?.text.toLowerCase());
  if (!asked && (typed.length < OFFER_AFTER || isWhole)) return null;
  return {
    from: { line: caret.line, ch: from },
    to: { line: caret.line, ch: token?.to ?? from },
    list: found.map(({ name, meaning }) => ({
      // Those who write their mnemonics in small letters get them so.
      text: /[a-z]/.test(typed) && line.head === token ? name.toLowerCase() : name,
      render: (item) => item.append(make("code", {}, name), make("small", {}, meaning)),
    })),
  };
}

/**
 * Enter ends the line as ever, unless the list was asked for or an arrow key has chosen in it.
 * @param {Editor} editor
 * @param {CodeMirror.Editor} view
 * @param {boolean} asked
 */
export function complete(editor, view, asked) {
  let chosen = asked;
  /** @type {(by: number) => (_: unknown, list: CodeMirror.CompletionHandle) => void} */
  const move = (by) => (_, list) => {
    chosen = true;
    list.moveFocus(by, false);
  };
  view.showHint({
    hint: () => completionsAt(editor, view.getCursor(), asked),
    completeSingle: false,
    extraKeys: {
      Up: move(-1),
      Down: move(1),
      Enter: (_, list) => (chosen ? list.pick() : editor.breakLine()),
      Home: () => view.execCommand("goLineStartSmart"),
      End: () => view.execCommand("goLineEnd"),
    },
  });
}

/**
 * @param {Editor} editor
 * @param {Line} line
 * @param {Token} token
 * @returns {Word | undefined}
 */
function meaningOf(editor, { isAssembler, head, verb, tokens }, token) {
  const word = token.text.toLowerCase();
  if (token === head) {
    return isAssembler ? MNEMONICS.get(word) ?? DIRECTIVES.get(word) : STATEMENTS.get(word);
  }
  if (token.kind === "register") return REGISTERS.get(word);
  if (token.kind === "port") return PORT_NAMES.get(word);
  const name = namesIn(editor).find((each) => each.name.toLowerCase() === word);
  const value = editor.symbols.get(word);
  if (/^(in|out)$/.test(verb) && tokens[tokens.indexOf(token) - 1] === head) {
    const found = nameOfPort(value ?? parseNumber(word), verb === "in");
    if (found) return PORT_NAMES.get(found);
  }
  if (verb === "preset") return editor.presets.find((each) => each.name === word);
  if (!name || value === undefined) return name;
  return { ...name, usage: `${name.name} = ${value.toString(16).toUpperCase()}H, or ${value}` };
}

/** The box that says what the word under the pointer, or at the caret, means. */
export class Tooltip {
  element = make("div", { class: "meaning", role: "status" });

  #editor;
  #view;
  #timer = 0;

  /**
   * @param {Editor} editor
   * @param {CodeMirror.Editor} view
   */
  constructor(editor, view) {
    this.#editor = editor;
    this.#view = view;
    const area = view.getScrollerElement();
    area.addEventListener("mousemove", ({ clientX: left, clientY: top, buttons }) => {
      clearTimeout(this.#timer);
      if (!buttons) this.#timer = setTimeout(() => this.#hover(left, top), HOVER_MS);
    });
    area.addEventListener("mouseleave", () => this.hide());
    view.on("keydown", () => this.hide());
    view.on("scroll", () => this.hide());
    view.on("blur", () => this.hide());
  }

  hide() {
    clearTimeout(this.#timer);
    this.element.replaceChildren();
  }

  /** Off any word that has a meaning, it explains the line's statement or mnemonic. */
  explainCaret() {
    const { line, ch } = this.#view.getCursor();
    const { tokens = [], head } = this.#editor.outline.lines[line] ?? {};
    const near = tokens.filter(({ from, to }) => from <= ch && ch <= to);
    [...near, head].some((token) => this.#show(line, token));
  }

  /**
   * @param {number} left
   * @param {number} top
   */
  #hover(left, top) {
    const { line } = this.#view.coordsChar({ left, top }, "window");
    /** @param {number} ch */
    const box = (ch) => this.#view.charCoords({ line, ch }, "window");
    const token = this.#editor.outline.lines[line]?.tokens.find(({ from, to }) =>
      box(from).left <= left && left <= box(to - 1).right && top <= box(from).bottom);
    if (!this.#show(line, token)) this.hide();
  }

  /**
   * @param {number} row
   * @param {Token | undefined} token
   */
  #show(row, token) {
    const line = this.#editor.outline.lines[row];
    const word = line && token && meaningOf(this.#editor, line, token);
    if (!word) return false;
    this.element.replaceChildren(make("code", {}, word.usage), ` ${word.meaning}`);
    const frame = this.#editor.element.getBoundingClientRect();
    const box = this.#view.charCoords({ line: row, ch: token.from }, "window");
    const { style } = this.element;
    style.left = "0";
    const { offsetWidth: width, offsetHeight: height } = this.element;
    const top = box.bottom + height < frame.bottom ? box.bottom : box.top - height;
    style.left = `${clamp(box.left - frame.left, 0, frame.width - width - 4)}px`;
    style.top = `${Math.max(0, top - frame.top)}px`;
    return true;
  }
}
