// The bar under the screen of a board that has a keyboard. While its unseen field has the focus,
// the browser's keys are the board's. It is a real field, so that a phone shows its own keyboard.

import { find, setText } from "../core/dom.js";
import { count } from "../core/format.js";
import { Key } from "../core/tables.js";
import { codesOfKey, codesOfText } from "./key-codes.js";
import { KeySender } from "./key-sender.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Status } from "../core/resources.js" */

/** The field always holds this, so that a phone's Backspace has something to delete. */
const FILLER = " ";
const PASTE_MAX = 65536;

export class Keyboard {
  #connection;
  #sender;
  #bar = find(document, "#keyboard");
  #button = find(this.#bar, "#type", HTMLButtonElement);
  #field = find(this.#bar, "textarea", HTMLTextAreaElement);
  /** @type {Map<string, number[]>} the codes that each of the user's keys holds down */
  #held = new Map();
  /** @type {number[]} what the field held when it last changed */
  #composed = [];
  /** What was wrong with the latest text. It stays until the next key. */
  #warning = "";
  /** @type {string | null} */
  #clock = null;
  #isRadio86rk = false;

  /**
   * @param {Connection} connection
   * @param {HTMLElement} viewport a click on it starts typing
   */
  constructor(connection, viewport) {
    this.#connection = connection;
    this.#sender = new KeySender(connection);
    this.#sender.addEventListener("change", () => this.#show());
    connection.addEventListener("change", () => this.#releaseAll());
    addEventListener("pagehide", () => this.#sender.releaseAllNow());

    const field = this.#field;
    field.addEventListener("focus", () => this.#emptyField());
    field.addEventListener("blur", () => this.#releaseAll());
    field.addEventListener("keydown", (event) => this.#keyDown(event));
    field.addEventListener("keyup", (event) => this.#release(event.code || event.key));
    field.addEventListener("paste", (event) => this.#paste(event));
    field.addEventListener("input", (event) => this.#input(event));
    field.addEventListener("compositionend", () => this.#emptyField());

    viewport.addEventListener("click", ({ target }) => {
      // A tap on a pixel is for the bench, which a phone's keyboard would cover.
      const others = matchMedia("(pointer: coarse)").matches ? "button, .pointing" : "button";
      if (!(target instanceof Element && target.closest(others))) this.#start();
    });
    this.#button.addEventListener("click", () => (this.#isTyping ? this.#stop() : this.#start()));
    // So that the field keeps the focus.
    this.#bar.addEventListener("mousedown", (event) => event.preventDefault());
    for (const button of this.#bar.querySelectorAll("button")) this.#setUpExtraKey(button);
  }

  /** @param {Status} status */
  refresh({ clock, timing }) {
    const fitted = timing?.fitted;
    this.#clock = clock;
    if (this.#isPast) this.#field.blur();
    this.#bar.hidden = !fitted;
    this.#isRadio86rk = fitted === "radio86rk";
    const dotHz = timing?.signal ? timing.line_hz * timing.line_dots : 0;
    this.#sender.scanHz = this.#isRadio86rk ? dotHz : 0;
    this.#bar.classList.toggle("radio86rk", this.#isRadio86rk);
    // A lost connection may have left some keys down on the board.
    if (fitted) this.#sender.releaseAll([...this.#held.values()].flat());
    else this.#sender.forget();
    this.#show();
  }

  get #isPast() {
    return this.#connection.moment !== null;
  }

  get #mayType() {
    return !this.#bar.hidden && !this.#connection.isWatcher && !this.#isPast;
  }

  get #isTyping() {
    return this.#mayType && this.#field.matches(":focus");
  }

  #start() {
    if (this.#mayType) this.#field.focus({ preventScroll: true });
  }

  #stop() {
    this.#button.focus();
  }

  #show() {
    const typing = this.#isTyping;
    const { backlog, failure } = this.#sender;
    document.body.classList.toggle("typing", typing);
    this.#button.ariaPressed = String(typing);
    this.#button.ariaDisabled = String(!this.#mayType);
    const trouble = this.#connection.state !== "connected"
      ? "There is no connection, so keys are not sent." : failure || this.#warning;
    const still = this.#clock === "live" ? "" : `, whose clock is ${this.#clock}`;
    const whyNot = this.#isPast ? "This is the past. Press Live to type."
      : "You are watching this board, so you cannot type on it.";
    const usual = !this.#mayType ? whyNot
      : backlog.length > 0 ? `Pasting: ${count(backlog.length, "key")} to go. Esc drops them.`
        : typing ? `Your keys go to the board${still}. Tab leaves.`
          : "Click the screen to type on the board.";
    setText(this.#bar, "p", trouble || usual);
    this.#bar.classList.toggle("trouble", trouble !== "");
  }

  /** @param {KeyboardEvent} event */
  #keyDown(event) {
    // A Mac tells of no key that goes up while Command is down.
    if (event.key === "Meta") this.#releaseAll();
    if (event.key === "Escape" && document.body.classList.contains("full")) return;
    const codes = codesOfKey(event, this.#isRadio86rk);
    if (codes.length === 0) return;
    event.preventDefault();
    // A program that scans the keys repeats them by itself.
    if (!event.repeat || !this.#isRadio86rk) this.#press(event.code || event.key, codes);
  }

  /**
   * @param {string} name of the user's key
   * @param {number[]} codes
   */
  #press(name, codes) {
    if (this.#connection.state !== "connected") return;
    this.#warning = "";
    // Shift may have changed a repeating key's character.
    if (String(this.#held.get(name)) !== String(codes)) this.#release(name);
    // A character's code says it all: ":" needs Shift here, but not on a Radio-86RK.
    if (codes.some((code) => code < Key.UP)) this.#releaseModifiers();
    this.#held.set(name, codes);
    for (const code of codes) this.#sender.press(code);
  }

  /** @param {string} name */
  #release(name) {
    for (const code of this.#held.get(name) ?? []) this.#sender.release(code);
    this.#held.delete(name);
  }

  #releaseModifiers() {
    for (const [name, codes] of this.#held) {
      if (codes.includes(Key.SHIFT) || codes.includes(Key.CTRL)) this.#release(name);
    }
  }

  #releaseAll() {
    for (const name of this.#held.keys()) this.#release(name);
    this.#show();
  }

  /** @param {ClipboardEvent} event */
  #paste(event) {
    event.preventDefault();
    const { codes, missing } = codesOfText(event.clipboardData?.getData("text/plain") ?? "");
    this.#releaseModifiers();
    this.#warnOf(missing);
    if (codes.length + this.#sender.backlog.length <= PASTE_MAX) this.#sender.type(codes);
    else this.#warning = `Nothing was pasted: at most ${count(PASTE_MAX, "key")} can wait.`;
    this.#show();
  }

  /**
   * A phone's keyboard tells of no keys. It edits the field, and may rewrite a whole word there.
   * @param {Event} event
   */
  #input(event) {
    const { codes, missing } = codesOfText(this.#field.value);
    let same = 0;
    while (same < codes.length && codes[same] === this.#composed[same]) same++;
    const erasures = this.#composed.slice(same).map(() => Key.BACKSPACE);
    this.#sender.type([...erasures, ...codes.slice(same)]);
    this.#composed = codes;
    this.#warnOf(missing);
    if (event instanceof InputEvent && event.isComposing) this.#show();
    else this.#emptyField();
  }

  #emptyField() {
    this.#field.value = FILLER;
    this.#field.setSelectionRange(FILLER.length, FILLER.length);
    this.#composed = codesOfText(FILLER).codes;
    this.#show();
  }

  /** @param {string[]} missing */
  #warnOf([first, ...others]) {
    const more = others.length > 0 ? `, like ${count(others.length, "other character")}` : "";
    this.#warning = first ? `The board has no key for “${first}”, so it was left out${more}.` : "";
  }

  /**
   * These are for the keys that a phone lacks.
   * @param {HTMLButtonElement} button
   */
  #setUpExtraKey(button) {
    const name = /** @type {keyof typeof Key | undefined} */ (button.dataset.code);
    if (!name) return;
    button.addEventListener("pointerdown", ({ pointerId }) => {
      button.setPointerCapture(pointerId);
      this.#press(name, [Key[name]]);
    });
    button.addEventListener("lostpointercapture", () => this.#release(name));
    // A screen reader clicks without a pointer.
    button.addEventListener("click", ({ detail }) => {
      if (detail > 0) return;
      this.#press(name, [Key[name]]);
      this.#release(name);
    });
  }
}
