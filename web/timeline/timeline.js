// The timeline under the screen: its buttons, its words, and the moment in the page's address.

import { setParameter } from "../core/address.js";
import { download, find, onPress, setText, write } from "../core/dom.js";
import { count, duration } from "../core/format.js";
import { copyLink, followLink } from "./link.js";
import { MarkReader } from "./marks.js";
import { Message } from "./message.js";
import { Playhead } from "./playhead.js";
import { rewindDialog } from "./rewind.js";
import { search } from "./search.js";
import { Track } from "./track.js";

/** @import { Target } from "../bench/bench.js" */
/** @import { Connection } from "../core/connection.js" */
/** @import { Status } from "../core/resources.js" */
/** @import { FindingBanner } from "../screen/finding-banner.js" */
/** @import { Picture } from "../screen/picture.js" */
/** @import { Unit } from "./shapes.js" */

/**
 * @typedef {object} TimelineParts what the timeline takes from the page
 * @property {string} board
 * @property {Connection} connection
 * @property {Picture} picture
 * @property {FindingBanner} banner
 * @property {() => void} pollNow
 * @property {(panel: string, target?: Target) => void} openBench
 *
 * @typedef {TimelineParts & {playhead: Playhead, message: Message}} Tools for its buttons' actions
 */

/** How many steps a button or its key makes while Shift is down. */
const SHIFT_STEPS = 16;
/** While the picture moves, the panels are read at most this often. */
const FOLLOW_MS = 200;
/** Browsers limit how often a page may change its address. */
const ADDRESS_MS = 200;
/** What the arrow keys in the field of the speed go through. */
const SPEEDS = [-10, -1, -0.1, 0.01, 0.1, 0.25, 0.5, 1, 2, 5, 10, 100, 1000];
const USUAL_FRAME_HZ = 60;

export class Timeline {
  #root = find(document, "#timeline");
  #unit = find(this.#root, "#step-unit", HTMLSelectElement);
  #message = new Message();
  #parts;
  #track;
  #marks;
  #frameHz = USUAL_FRAME_HZ;
  /** What the rest of the page was last told to read, and when. */
  #followed = { what: "present", ms: 0 };
  #addressTimer = 0;

  /** @param {TimelineParts} page */
  constructor(page) {
    const { connection, picture } = page;
    const playhead = this.playhead =
      new Playhead(connection, picture, (words) => this.#message.say(words, { failed: true }));
    this.#parts = { ...page, playhead, message: this.#message };
    this.#track = new Track(playhead, (direction, many) => this.#step(direction, many));
    this.#marks = new MarkReader(connection, (marks) => this.#track.setMarks(marks));
    this.#setUpButtons();
    this.#setUpFields();
    this.#setUpMenus();
    this.#track.element.addEventListener("pointerdown", () => this.#message.clear());
    for (const type of ["pointerenter", "focusin"]) {
      this.#root.addEventListener(type, () => this.#refreshMarks());
    }
    playhead.addEventListener("change", () => this.#follow());
    connection.addEventListener("change", () => this.#followRole());
    followLink(this.#parts);
  }

  /** Reads how far the past reaches. Like `refresh`, it is for each poll. */
  async readHistory() {
    if (!this.#isAllowed) return;
    await this.playhead.readHistory();
    this.#root.hidden = !this.playhead.history;
    this.#refreshMarks();
  }

  /** @param {Status} status */
  refresh({ timing }) {
    if (timing?.signal) {
      this.playhead.hertz = Math.round(timing.line_hz * timing.line_dots);
      this.#frameHz = timing.field_hz / (timing.interlaced ? 2 : 1);
    }
    const option = find(this.#unit, "[value=instruction]", HTMLOptionElement);
    option.disabled = !timing?.fitted || timing.fitted === "keyboard";
    if (option.disabled && option.selected && !this.playhead.isPast) this.#unit.value = "frame";
    this.#draw();
  }

  /** @param {{x: number, y: number}} pixel */
  findChange({ x, y }) {
    search(this.#parts, `find=pixel&x=${x}&y=${y}`);
  }

  /** A guest at a lecture changes nothing, even on a daemon that has no tokens to stop them. */
  get #isAllowed() {
    return !this.#parts.connection.isWatcher &&
      !new URLSearchParams(location.search).has("lecture");
  }

  #followRole() {
    if (this.#parts.connection.state === "connected") {
      this.#root.hidden = !this.#isAllowed;
      if (this.#root.hidden && this.playhead.isPast) {
        this.playhead.goToPresent();
        this.#message.say("This link is to a moment of the past, which only those who may drive " +
          "the board can see. This is the present.", { failed: true });
      }
    }
    this.#draw();
  }

  #setUpButtons() {
    const parts = this.#parts;
    /** @type {Record<string, (event: MouseEvent) => void>} */
    const actions = {
      "step-back": ({ shiftKey }) => this.#step(-1, shiftKey),
      "step-forward": ({ shiftKey }) => this.#step(1, shiftKey),
      "play": () => this.#togglePlay(),
      "live": () => {
        this.playhead.goToPresent();
        this.#message.clear();
      },
      "find-black": () => search(parts, "find=black"),
      "find-pixel": () => {
        parts.openBench("pixel");
        this.#message.say("Click a pixel, and then “When did it last change?” in the Pixel panel.");
      },
      "clip-png": () => this.#saveClip("png"),
      "clip-gif": () => this.#saveClip("gif"),
      "copy-moment": () => copyLink(parts),
      "go-on": rewindDialog(parts),
    };
    for (const [id, action] of Object.entries(actions)) onPress(find(this.#root, `#${id}`), action);
  }

  /**
   * The clip begins with the moment that is shown, or in the present ends with it.
   * @param {"png" | "gif"} format
   */
  async #saveClip(format) {
    const { board, connection, picture, message } = this.#parts;
    const seconds = Number(find(this.#root, "#clip-length", HTMLSelectElement).value);
    const frames = String(Math.max(1, Math.round(seconds * this.#frameHz)));
    const file = await message.fetchWhileShown(connection, "Making the clip…",
      picture.resource({ frames }, `clip.${format}`));
    if (!file) return;
    const name = `${board}-clip.${format}`;
    download(new Blob([file], { type: `image/${format}` }), name);
    message.say(`Downloaded ${name}.`);
  }

  #setUpFields() {
    const { playhead } = this;
    const speed = find(this.#root, "#speed", HTMLInputElement);
    speed.addEventListener("input", () => (playhead.speed = speed.valueAsNumber || playhead.speed));
    speed.addEventListener("change", () => (speed.valueAsNumber = playhead.speed));
    speed.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
      event.preventDefault();
      const next = event.key === "ArrowUp" ? SPEEDS.find((each) => each > playhead.speed)
        : SPEEDS.filter((each) => each < playhead.speed).at(-1);
      speed.valueAsNumber = playhead.speed = next ?? playhead.speed;
    });
    const span = find(this.#root, "#span", HTMLSelectElement);
    span.addEventListener("change", () => {
      this.#track.seconds = Number(span.value);
      this.#track.draw();
      this.#marks.hurry();
      this.#refreshMarks();
    });
  }

  /** A menu closes on a choice, on Escape, and on a click or the focus going elsewhere. */
  #setUpMenus() {
    for (const menu of this.#root.querySelectorAll("details")) {
      const close = () => {
        menu.open = false;
        find(menu, "summary").focus();
      };
      for (const button of menu.querySelectorAll("button")) onPress(button, close);
      menu.addEventListener("keydown", ({ key }) => key === "Escape" && close());
      for (const type of ["pointerdown", "focusin"]) {
        document.addEventListener(type, (event) => {
          if (!event.composedPath().includes(menu)) menu.open = false;
        });
      }
    }
  }

  /**
   * @param {number} direction
   * @param {boolean} many
   */
  #step(direction, many) {
    if (direction > 0 && !this.playhead.isPast) return;
    this.#message.dismissFailure();
    const unit = /** @type {Unit} */ (this.#unit.value);
    this.playhead.step(unit, direction * (many ? SHIFT_STEPS : 1));
  }

  /** In the present it plays the track from one end. */
  #togglePlay() {
    const { playhead } = this;
    const { from, to } = this.#track.span;
    this.#message.clear();
    if (playhead.state === "playing") playhead.stop();
    else playhead.playFrom(playhead.shown?.time ?? (playhead.speed > 0 ? from : to));
  }

  /**
   * Findings are costly, so they wait until somebody takes an interest in the timeline, or another
   * one appears under the screen.
   */
  #refreshMarks() {
    const { history, isPast, isMoving } = this.playhead;
    if (!history || this.#root.hidden) return;
    const isInUse = isPast || this.#root.matches(":hover, :focus-within");
    const finding = this.#parts.banner.first?.code ?? "";
    this.#marks.refresh(this.#track.span, history, isInUse && !isMoving, isPast ? "" : finding);
  }

  /** Makes the rest of the page, and its address, follow the playhead. */
  #follow() {
    const { state, shown, isPast, isMoving } = this.playhead;
    this.#draw();
    const what = shown ? `${state} ${shown.at}` : "present";
    const ms = performance.now();
    if (!isPast) {
      clearTimeout(this.#addressTimer);
      setParameter("at", null);
    }
    if (what === this.#followed.what || (isMoving && ms < this.#followed.ms + FOLLOW_MS)) return;
    this.#followed = { what, ms };
    this.#parts.pollNow();
    clearTimeout(this.#addressTimer);
    if (shown && !isMoving) {
      this.#addressTimer = setTimeout(() => setParameter("at", shown.at), ADDRESS_MS);
    }
  }

  #draw() {
    const { state, shown, history, isPast, isMoving, isBusy } = this.playhead;
    const isUsable = this.#parts.connection.state === "connected" && history !== null;
    const hasPast = isUsable && history.first.at !== history.last.at;
    const isAtRest = isUsable && shown !== null && !isMoving && !isBusy;
    const usable = {
      "track": hasPast, "step-back": hasPast, "play": hasPast, "step-forward": isUsable && isPast,
      "find-black": isUsable, "find-pixel": isUsable, "clip-png": isUsable, "clip-gif": isUsable,
      "copy-moment": shown !== null && !isMoving, "go-on": isAtRest,
    };
    for (const [id, value] of Object.entries(usable)) {
      find(this.#root, `#${id}`).ariaDisabled = String(!value);
    }
    document.body.classList.toggle("past", isPast);
    this.#root.dataset.state = state;
    this.#root.classList.toggle("busy", isBusy);
    find(this.#root, "#play").ariaLabel = state === "playing" ? "Stop playing" : "Play";
    find(this.#root, "#live").ariaPressed = String(!isPast);
    find(document, ".glass").ariaLabel =
      isPast ? "A past picture of the board" : "The board's live picture";
    setText(this.#root, "#clip-legend", isPast ? "From here on" : "The last");
    this.#track.draw();
    this.#describe();
  }

  #describe() {
    const { shown, history, hertz, isPast, isMoving } = this.playhead;
    const frame = `frame ${shown?.frame.toLocaleString("en")}`;
    let words = !history || isPast ? ""
      : `${count(history.last.frame - history.first.frame, "frame")} to look back on`;
    if (shown && history) {
      const { at, time, beam } = shown;
      const row = !isMoving && !at.startsWith("frame:") && beam.y !== null ? `, row ${beam.y}` : "";
      const mark = this.#track.markShown;
      words = `Frame ${shown.frame.toLocaleString("en")}${row} · dot ${time.toLocaleString("en")}` +
        (mark ? ` · ${mark.words}` : "");
    }
    setText(this.#root, "#position", words);
    // It leaves out how long ago that is, which a screen reader would read again every second.
    this.#track.element.ariaValueText = shown ? words : "Live";
    const dots = shown && history ? history.last.time - shown.time : 0;
    const ago = dots > 0 ? `${duration(dots / hertz)} back` : "the latest dot";
    setText(document, "#past-badge", shown ? `Past · ${frame} · ${ago}` : "Past");
    // The track speaks for itself while it has the focus.
    if (isMoving || (isPast && !shown) || this.#track.element.matches(":focus")) return;
    const spoken = find(this.#root, "#timeline-spoken");
    if (shown || spoken.textContent) write(spoken, shown ? `The past: ${words}` : "Live");
  }
}
