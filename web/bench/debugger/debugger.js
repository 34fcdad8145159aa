// The debugger around an editor: it shows where the CPU is in the text, and stops it there.
//
// The daemon decides every stop. This page tells it the breakpoints, and reads `cpu` afterwards.

import { make, write } from "../../core/dom.js";
import { hexDigits } from "../../core/format.js";
import { nullIfNotFound } from "../../core/resources.js";
import { localStore } from "../../core/storage.js";
import { Breakpoint, Wire } from "../../core/tables.js";
import { isInstruction } from "../editor/language.js";
import { button, statusLine } from "../parts/widgets.js";
import { TOO_MANY, breakpointList } from "./breakpoint-list.js";
import { breakpointSender } from "./breakpoint-sender.js";
import { Breakpoints, resolveWatch } from "./breakpoints.js";
import { debugControls } from "./controls.js";
import { cpuView, section } from "./cpu-view.js";
import { describeCpu, describeText } from "./describe.js";
import { EXAMPLE, EXAMPLE_NAME } from "./example.js";
import { Listing, presetOf, titleOf } from "./listing.js";
import { NO_MATCH, covers, fingerprintOf, lineAt, matchText, originsOf } from "./source.js";

/** @import { Cpu, Program } from "../../core/resources.js" */
/** @import { Hit, Range } from "../../core/wire.js" */
/** @import { Bench } from "../bench.js" */
/** @import { Editor } from "../editor/editor.js" */
/** @import { Origin } from "./source.js" */

/**
 * @typedef {object} Owner what the debugger needs from the panel that has the editor
 * @property {(text: string, name: string, kind: "preset" | "file") => void} load
 * @property {(name: string) => Promise<string | null>} fetchPreset
 * @property {() => boolean} isUntouched the editor still has the text that every board begins with
 *
 * @typedef {object} Launch a run of the editor's program, until that is known to be on the board
 * @property {number[]} lines its breakpoints, which only the daemon can turn into addresses
 * @property {number} fingerprint
 * @property {Hit | null} hit the last before it
 * @property {boolean} paused the board was paused only for this
 */

/** @type {Program} */
const NO_PROGRAM = { id: NaN, lines: [], remarks: [], symbols: [] };

/** Sends "change" when it has drawn itself. */
export class Debugger extends EventTarget {
  #bench;
  #editor;
  #owner;
  #breakpoints;
  #sender;
  #controls;
  #list;
  #cpuView;
  #listing;
  #statusLine = statusLine();
  #noticeWords = make("span", { role: "status" });
  #example = button("Open an example", () => this.#load(EXAMPLE, EXAMPLE_NAME, "preset"),
    { id: "example" });
  #switch = button("", () => this.#switchSource(), { id: "switch-source" });
  #copy = button("Copy into the editor", () => this.#copyListing(), { id: "copy-source" });
  #notice = make("p", { id: "source-notice", class: "remark" }, this.#noticeWords, this.#example,
    this.#switch, this.#copy);
  #side = make("aside", { id: "cpu", "aria-label": "CPU", tabindex: "0" });

  /** @type {Cpu | null} */
  #cpu = null;
  /** @type {string | null} */
  #clock = null;
  #program = NO_PROGRAM;
  /** @type {Map<string, Origin>} */
  #origins = new Map();
  /** The lines of the editor that are on the board. */
  #match = NO_MATCH;
  /** Where this browser notes which text it ran last, and which program came of that. */
  #ranKey;
  /** @type {Launch | null} */
  #launch = null;
  /** Tells one stop from the next, since the source scrolls to a stop only once. */
  #stop = "";
  /** Why the user's last wish was not met. It stays until something else happens. */
  #refusal = "";
  /** Whether the CPU and the program were last read from the past. */
  #isOfPast = false;
  /** @type {Range[]} */
  #lastPresentRanges = [];

  /**
   * @param {Bench} bench
   * @param {Editor} editor
   * @param {Owner} owner
   */
  constructor(bench, editor, owner) {
    super();
    const path = bench.textPath;
    this.#bench = bench;
    this.#editor = editor;
    this.#owner = owner;
    this.#ranKey = `rasterd program ${path}`;
    const breakpoints = this.#breakpoints = new Breakpoints(path, editor.text);
    this.#sender = breakpointSender(bench, () => this.#presentRanges());
    this.#controls = debugControls(bench, this.#sender.send);
    this.#list = breakpointList(breakpoints, editor);
    this.#cpuView = cpuView(bench, (address) => this.#toggleAddress(address));
    const listing = this.#listing = new Listing(owner.fetchPreset);
    Object.assign(this.#statusLine.element, { id: "debug-status", className: "" });
    this.#side.append(...this.#cpuView.sections, section("Breakpoints", ...this.#list.content));
    const desk = make("div", { class: "desk" }, editor.element, listing.editor.element, this.#side);
    this.content = [this.#controls.element, this.#statusLine.element, desk, this.#notice];

    breakpoints.addEventListener("change", () => this.#refuse(""));
    bench.pause.addEventListener("change", () => this.#refuse(""));
    editor.addEventListener("change", () => this.#followText());
    for (const each of [editor, listing.editor]) {
      each.addEventListener("margin", (event) =>
        this.#toggleLine(/** @type {CustomEvent<number>} */ (event).detail));
      each.element.addEventListener("keydown", (event) => {
        if (event.key !== "F9" || event.shiftKey) return;
        event.preventDefault();
        this.#toggleLine(each.caretLine);
      });
    }
    this.#sender.takeCharge();
    this.#draw();
  }

  get isLaunching() {
    return this.#launch !== null;
  }

  get showsListing() {
    return this.#listing.origin !== null;
  }

  get isWatching() {
    return this.#breakpoints.count > 0;
  }

  /** @param {string | null} clock null if there is no board */
  async refresh(clock) {
    const isFirst = this.#program === NO_PROGRAM;
    await this.#read(clock !== null);
    this.#clock = clock;
    const cpu = this.#cpu;
    const stop = cpu && this.#isStill() ? `${cpu.program} ${cpu.states} ${cpu.pc}` : "";
    const hasMoved = stop !== this.#stop;
    this.#stop = stop;
    if (hasMoved) this.#refusal = "";
    if (isFirst && this.#owner.isUntouched()) await this.#showOrigin(this.#otherOrigin());
    if (cpu && stop && hasMoved) await this.#showAddress(cpu.at.address, false);
    this.#draw();
  }

  /** Takes the breakpoints off the board if the bench has closed. */
  close() {
    this.#sender.send();
  }

  /**
   * @param {number} line as the source map counts it
   * @param {string} origin
   */
  async goTo(line, origin) {
    await this.#read(true);
    const found = this.#origins.get(origin)?.lines.find((each) => each.line === line);
    if (found) await this.#showAddress(found.address, true);
    else this.#refuse(`Line ${line} is no longer part of the program on the board.`);
  }

  showEditor() {
    this.#listing.origin = null;
    this.#draw();
  }

  /** Keeps the breakpoints' new lines, after a change of the text that began in this tab. */
  saveBreakpoints() {
    this.#breakpoints.save();
  }

  /**
   * Comes before the editor's program is sent. The old program must not run into the new one's
   * breakpoints, so it is paused meanwhile.
   */
  async prepareLaunch() {
    const { pause, steps } = this.#bench;
    const lines = [...this.#breakpoints.lines].map((line) => this.#instructionFrom(line) ?? line);
    const paused = this.isWatching && this.#cpu !== null && this.#clock !== "held" &&
      !pause.isWanted;
    steps.failure = this.#refusal = "";
    if (paused) steps.pause();
    await pause.settled();
    const fingerprint = fingerprintOf(this.#editor.outline);
    this.#launch = { lines, paused, fingerprint, hit: pause.hit };
    await this.#sender.send();
  }

  /**
   * A program that is on the board goes on from any pause, unless it has hit a breakpoint.
   * @param {boolean} applied the script has been compiled, and has begun
   */
  async finishLaunch(applied) {
    const { pause } = this.#bench;
    const launch = this.#launch;
    if (!launch) return;
    try {
      if (!applied) return;
      await this.#read(true);
      this.#stop = "";
      localStore.write(this.#ranKey, `${this.#program.id} ${launch.fingerprint}`);
    } finally {
      this.#launch = null;
      await this.#sender.send();
      if ((applied || launch.paused) && pause.isWanted && pause.hit === launch.hit) pause.resume();
    }
  }

  /** @param {boolean} boardExists */
  async #read(boardExists) {
    const { connection } = this.#bench;
    const wasPast = connection.moment !== null;
    const cpu = !boardExists ? null : await connection.getJson("cpu").catch(nullIfNotFound);
    const program = !cpu ? NO_PROGRAM
      : cpu.program === this.#program.id ? this.#program : await connection.getJson("program");
    this.#cpu = cpu;
    this.#isOfPast = wasPast || connection.moment !== null;
    if (program === this.#program) return;
    this.#program = program;
    this.#origins = originsOf(program);
    this.#match = matchText(this.#editor.outline, this.#origins.values());
    this.#editor.symbols = this.#listing.editor.symbols =
      new Map(program.symbols.map(({ name, value }) => [name.toLowerCase(), value]));
    await this.#showOrigin(this.#listing.origin);
  }

  #followText() {
    this.#breakpoints.follow(this.#editor.text);
    this.#match = matchText(this.#editor.outline, this.#origins.values());
    this.#draw();
  }

  /** @param {string} why */
  #refuse(why) {
    this.#refusal = why;
    this.#draw();
  }

  #isStill() {
    const cpu = this.#cpu;
    return cpu !== null && !cpu.reset &&
      (this.#clock !== "live" || (cpu.halted && !cpu.interrupts));
  }

  /** The origin that the CPU is in, or else any, unless that is the editor's text. */
  #otherOrigin() {
    const name = this.#programLineAt(this.#cpu?.at.address ?? -1)?.origin ??
      this.#match.origin ?? [...this.#origins.keys()][0] ?? null;
    return name === this.#match.origin ? null : name;
  }

  /** @param {number} address */
  #programLineAt(address) {
    return this.#program.lines.find((line) => !line.stale && covers(line, address));
  }

  /** @param {string | null} name null, or one that is not on the board, shows the editor */
  async #showOrigin(name) {
    const origin = name !== null && this.#origins.get(name);
    if (!origin) this.#listing.origin = null;
    else await this.#listing.show(name, origin, this.#program, this.#cpu?.start ?? 0);
  }

  /**
   * @param {number} address
   * @param {boolean} asked by the user, who then gets the line selected
   */
  async #showAddress(address, asked) {
    const origin = this.#programLineAt(address)?.origin ?? null;
    const isOwn = lineAt(this.#match, address) !== undefined;
    // Nobody wants their text taken away while they are mending the line at which it stopped.
    const isEdited = origin === this.#match.origin ||
      (origin === "" && this.#editor.element.matches(":focus-within"));
    if (isOwn) this.#listing.origin = null;
    else if (origin !== null && (asked || !isEdited)) await this.#showOrigin(origin);
    this.#draw();
    const { editor, match } = this.#shown();
    const line = lineAt(match, address);
    if (line && asked) editor.goTo(line);
    else if (line) editor.reveal(line);
  }

  #shown() {
    return this.showsListing ? this.#listing : { editor: this.#editor, match: this.#match };
  }

  async #switchSource() {
    await this.#showOrigin(this.showsListing ? null : this.#otherOrigin());
    this.#draw();
  }

  #copyListing() {
    const { origin, editor } = this.#listing;
    const preset = presetOf(origin ?? "");
    this.#load(editor.text, preset ?? "the board's program", preset ? "preset" : "file");
    // In the editor's margin they will follow the edits to come.
    for (const [line, { address }] of this.#match.lines) {
      const watch = this.#watchAt(address);
      if (!watch) continue;
      this.#breakpoints.lines.add(line);
      this.#breakpoints.toggleWatch(watch);
    }
  }

  /** @type {Owner["load"]} */
  #load(text, name, kind) {
    this.#owner.load(text, name, kind);
    this.#editor.goTo(1, 0); // the button that had the focus is gone
  }

  /**
   * A label or a comment stands for the instruction after it.
   * @param {number} line
   */
  #instructionFrom(line, { lines } = this.#editor.outline) {
    for (let row = line - 1, each; (each = lines[row])?.isAssembler; row++) {
      if (isInstruction(each)) return row + 1;
      if (each.verb) break;
    }
    return undefined;
  }

  /** @param {number} line of the editor */
  #addressOf(line) {
    return this.#match.lines.get(this.#instructionFrom(line) ?? 0)?.address;
  }

  /** @param {number} clicked a line of what is shown */
  #toggleLine(clicked) {
    const { editor, match } = this.#shown();
    const { lines, count } = this.#breakpoints;
    const line = editor === this.#editor && lines.has(clicked) ? clicked
      : this.#instructionFrom(clicked, editor.outline);
    const address = match.lines.get(line ?? 0)?.address;
    if (!line) {
      this.#refuse("Only an instruction of the CPU can have a breakpoint.");
    } else if (editor !== this.#editor) {
      if (address !== undefined) this.#toggleAddress(address);
    } else if (count >= Wire.BREAKPOINTS_MAX && !lines.has(line)) {
      this.#refuse(TOO_MANY);
    } else {
      this.#breakpoints.toggleLine(line);
    }
  }

  /** @param {number} address */
  #watchAt(address) {
    return this.#breakpoints.watches.find((each) => each.kind === Breakpoint.EXECUTE &&
      resolveWatch(each, this.#editor.symbols)?.first === address);
  }

  /** @param {number} address */
  #toggleAddress(address) {
    const watch = this.#watchAt(address);
    const line = lineAt(this.#match, address);
    if (watch) this.#breakpoints.toggleWatch(watch);
    else if (line && this.#addressOf(line) === address) this.#breakpoints.toggleLine(line);
    else this.#breakpoints.toggleAddress(address);
  }

  /** @returns {Range[]} */
  #ranges() {
    const { lines, watches } = this.#breakpoints;
    const kind = this.#launch ? Breakpoint.LINE : Breakpoint.EXECUTE;
    const places = this.#launch?.lines ?? [...lines].map((line) => this.#addressOf(line));
    return [
      ...places.map((first) => first !== undefined && first <= 0xFFFF &&
        { kind, first, last: first }),
      ...watches.map((watch) => resolveWatch(watch, this.#editor.symbols)),
    ].filter((range) => !!range).slice(0, Wire.BREAKPOINTS_MAX);
  }

  /** A past program's lines may lie elsewhere, so the board keeps the breakpoints that it had. */
  #presentRanges() {
    if (!this.#isOfPast || this.#launch) this.#lastPresentRanges = this.#ranges();
    return this.#lastPresentRanges;
  }

  /** @param {number} address */
  #placeOf(address) {
    const digits = `${hexDigits(address, 4)}H`;
    const own = lineAt(this.#match, address);
    if (own) return `line ${own} (${digits})`;
    const { origin, line } = this.#programLineAt(address) ?? {};
    return origin ? `line ${line} of ${titleOf(origin)} (${digits})` : digits;
  }

  #draw() {
    const { pause, steps } = this.#bench;
    const cpu = this.#cpu;
    const isWanted = cpu !== null || this.#editor.outline.hasProgram;
    this.#controls.element.hidden = this.#side.hidden = !isWanted;
    this.#editor.element.hidden = this.showsListing;
    this.#listing.editor.element.hidden = !this.showsListing;
    this.#controls.draw(cpu, pause.isWanted || this.#clock === "held");
    const words = cpu ? describeCpu(cpu, this.#clock, pause.hit, (at) => this.#placeOf(at))
      : isWanted ? describeText(this.#editor.outline) : "";
    const failure = this.#refusal || (cpu ? steps.failure : "");
    this.#statusLine.say(failure || words, failure !== "");

    const ranges = this.#ranges().filter(({ kind }) => kind === Breakpoint.EXECUTE);
    /** @param {number} address */
    const stopsAt = (address) => ranges.some(({ first, last }) =>
      first <= address && address <= last);
    for (const part of this.#cpuView.sections) part.hidden = !cpu;
    if (cpu) this.#cpuView.draw(cpu, this.#isStill(), stopsAt);
    this.#list.draw();
    this.#drawSource(stopsAt);
    this.#drawNotice();
    this.#sender.send();
    this.dispatchEvent(new Event("change"));
  }

  /** @param {(address: number) => boolean} stopsAt */
  #drawSource(stopsAt) {
    const { editor, match } = this.#shown();
    /** @type {(line: number, isIdle: boolean) => {line: number, kind: string, title: string}} */
    const mark = (line, isIdle) => (isIdle
      ? { line, kind: "idle-breakpoint", title: "Breakpoint, once this line has been run" }
      : { line, kind: "breakpoint", title: "Breakpoint" });
    editor.markMargin(this.showsListing
      ? [...match.lines].filter(([, { address }]) => stopsAt(address))
        .map(([line]) => mark(line, false))
      : [...this.#breakpoints.lines]
        .map((line) => mark(line, this.#addressOf(line) === undefined)));
    const cpu = this.#isStill() ? this.#cpu : null;
    editor.markPresent(cpu ? lineAt(match, cpu.at.address) : undefined);
  }

  /** A change of a constant or of a statement is told by the fingerprint of what was run. */
  #differs() {
    if (this.#match === NO_MATCH) return false;
    const [id, fingerprint] = (localStore.read(this.#ranKey) ?? "").split(" ");
    return !this.#match.isExact || (id === String(this.#program.id) &&
      fingerprint !== String(fingerprintOf(this.#editor.outline)));
  }

  #drawNotice() {
    const shown = this.#listing.origin;
    const other = this.#otherOrigin();
    const differs = shown === null && !this.#launch && this.#differs();
    const isNew = shown === null && other === null && this.#owner.isUntouched();
    const words = shown !== null ? `This is ${titleOf(shown)}, as it is on the board.`
      : differs ? "Your text differs from the program on the board. Run it to try your changes."
        : other !== null ? `The board has ${titleOf(other)}, which is not in your text.`
          : isNew ? "The board can also run programs for an 8085." : "";
    write(this.#noticeWords, words);
    write(this.#switch, shown === null ? "Show its source" : "Back to my text");
    this.#notice.hidden = !words;
    this.#notice.dataset.severity = differs ? "warning" : "note";
    this.#example.hidden = !isNew;
    this.#switch.hidden = shown === null && (other === null || differs);
    this.#copy.hidden = shown === null;
  }
}
