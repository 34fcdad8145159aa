// The console: write a script, run it, see its errors at their line, and debug its program.

import { Disconnected } from "../../core/connection.js";
import { download, make, write } from "../../core/dom.js";
import { count, hex, sentence } from "../../core/format.js";
import { explain } from "../../core/resources.js";
import { FIRST_SCRIPT } from "../../core/snippet.js";
import { Type, Wire } from "../../core/tables.js";
import { Fault, decodeOutcome } from "../../core/wire.js";
import { Debugger } from "../debugger/debugger.js";
import { EXAMPLE, EXAMPLE_NAME } from "../debugger/example.js";
import { Editor } from "../editor/editor.js";
import { panelFor, textOf } from "../parts/board-files.js";
import { ScriptStore } from "../parts/script-store.js";
import { ScriptVersions } from "../parts/script-versions.js";
import { button, statusLine, textField, toolbar } from "../parts/widgets.js";

/** @import { Connection } from "../../core/connection.js" */
/** @import { Status } from "../../core/resources.js" */
/** @import { Outcome } from "../../core/wire.js" */
/** @import { FindingBanner } from "../../screen/finding-banner.js" */
/** @import { Bench, Panel, Target } from "../bench.js" */

/**
 * What a lab gives the console, in place of the script that the browser keeps.
 * @typedef {object} LabConsole
 * @property {string} name
 * @property {Pick<ScriptStore, "text" | "isSafe" | "edit" | "noteRun" | "addEventListener">} store
 * @property {Pick<ScriptVersions, "undoButton" | "listButton" | "load"> &
 *   {list: HTMLElement, warning: HTMLElement, showText: (words: string) => void}} versions
 * @property {HTMLElement} bar its own buttons
 * @property {(error: string | null) => void} noteCompiled after each run of the editor's text
 */

const READS_SHOWN_MAX = 64;
/** Most scripts are done before this, and their button need not flicker. */
const OFFER_STOP_MS = 200;
const GREETING = "Ctrl+Enter runs the script.";
const RUNNING = "Running…";

/** @param {Outcome | null} outcome */
function describeReads(outcome) {
  if (!outcome?.read.length) return "";
  const { read } = outcome;
  const more = read.length > READS_SHOWN_MAX ? ` and ${read.length - READS_SHOWN_MAX} more` : "";
  return ` Read ${[...read.subarray(0, READS_SHOWN_MAX)].map((n) => hex(n)).join(" ")}${more}.`;
}

/**
 * On a narrow page the finding under the screen is out of sight from here.
 * @param {FindingBanner} banner
 */
function echoFinding(banner) {
  const echo = make("p", { class: "echo remark", hidden: "" });
  banner.addEventListener("change", () => {
    echo.hidden = !banner.first;
    echo.dataset.severity = banner.first?.severity ?? "";
    write(echo, banner.first?.message ?? "");
  });
  return echo;
}

/**
 * @param {string} path
 * @param {(words: string) => void} showText
 */
function ownScript(path, showText) {
  const store = new ScriptStore(path, FIRST_SCRIPT);
  return { store, versions: new ScriptVersions(store, showText) };
}

/** @implements {Panel} */
export class Console {
  standsAlone = true;
  editor;
  debugger;

  #bench;
  #store;
  #versions;
  #statusLine = statusLine();
  #presets = make("select", { id: "presets", "aria-label": "Start from a preset or a demo" },
    make("option", { value: "" }, "Start from…"),
    make("option", { value: EXAMPLE_NAME }, "An example program"));
  #prompt = textField({
    id: "prompt", "aria-label": "One statement", enterkeyhint: "send",
    placeholder: "Try one line, such as: in crtc.status",
  });
  #run = button("Run", () => (this.#stop ? this.#stop() : this.#runScript(false)), {
    id: "run", class: "primary", title: "Run the script on the board as it is (Ctrl+Enter)",
  });
  #afresh = button("Power on and run", () => this.#runScript(true), {
    id: "afresh", title: "Clear the board and its memory first (Ctrl+Shift+Enter)",
  });
  #busy = false;
  /** @type {Connection | null} the connection of its own on which a script is running */
  #side = null;
  /** @type {(() => void) | null} */
  #stop = null;

  /** @param {Bench} bench */
  constructor(bench) {
    this.#bench = bench;
    const { lab } = bench.extras;
    /** @param {string} words */
    const showText = (words) => {
      editor.replace(store.text);
      this.debugger.saveBreakpoints();
      this.debugger.showEditor();
      this.#statusLine.say(words);
    };
    if (lab) lab.versions.showText = showText;
    const { store, versions } = lab ?? ownScript(bench.textPath, showText);
    this.#store = store;
    this.#versions = versions;
    const editor = this.editor = new Editor(store.text, { label: "Script", fieldId: "script" });
    this.debugger = new Debugger(bench, editor, {
      load: (text, name, kind) => versions.load(text, name, kind),
      fetchPreset: (name) => this.#fetch(`presets/${name}`),
      isUntouched: () => editor.text === FIRST_SCRIPT,
    });
    this.debugger.addEventListener("change", () => this.#drawButtons());
    editor.addEventListener("edit", () => {
      store.edit(editor.text);
      this.debugger.saveBreakpoints();
      this.#presets.value = "";
    });
    store.addEventListener("follow", () => {
      editor.update(store.text);
      this.#presets.value = "";
      const writer = lab ? "another tab or browser" : "another tab";
      if (!this.#busy) this.#statusLine.say(`This is the text as ${writer} has changed it.`);
    });
    store.addEventListener("change", () => {
      if (this.#statusLine.element.textContent.startsWith(GREETING)) this.#greet();
    });
    for (const wayBack of [versions.undoButton, versions.list]) {
      wayBack.addEventListener("click", () => (this.#presets.value = ""));
    }
    const save = button("Save", () => {
      const name = bench.parts.board + (lab ? `-${lab.name}` : "");
      download(new Blob([editor.text]), `${name}.${editor.language}`);
    }, { id: "save-script", title: "Save the script as a file" });
    this.content = [toolbar(this.#run, this.#afresh, this.#presets, save),
      ...lab ? [lab.bar] : [], ...this.debugger.content, versions.warning,
      toolbar(this.#statusLine.element, versions.undoButton, versions.listButton),
      versions.list, echoFinding(bench.parts.banner), this.#prompt];
    this.#greet();
    editor.onRunKey(({ shiftKey }) => this.#runScript(shiftKey));
    this.#prompt.addEventListener("keydown", async ({ key }) => {
      if (key === "Enter" && await this.#send(this.#prompt.value, false)) this.#prompt.select();
    });
    this.#presets.addEventListener("change", () => this.#loadPreset());
  }

  /** @param {Status} status */
  async refresh(status) {
    await Promise.all([this.#listPresets(), this.#explainWait(status),
      this.debugger.refresh(status.clock)]);
  }

  /** @param {Status} status */
  async refreshUnseen(status) {
    const isNeeded = this.debugger.isWatching || this.#bench.pause.isWanted;
    await Promise.all([this.#explainWait(status), isNeeded && this.debugger.refresh(status.clock)]);
  }

  close() {
    this.debugger.close();
  }

  /** @param {Target} target */
  async goTo({ file, line, origin }) {
    if (file) await this.loadFile(file);
    if (!line) return;
    await this.debugger.goTo(line, origin ?? "")
      .catch((error) => this.#statusLine.say(explain(error), true));
  }

  /** @param {number} line of the editor's text */
  goToLine(line) {
    this.debugger.showEditor();
    this.editor.goTo(line);
  }

  /** @param {{line: number, column: number, message: string}} error */
  markError(error) {
    this.debugger.showEditor();
    this.editor.markError(error);
  }

  /** @param {File} file */
  async loadFile(file) {
    if (await panelFor(file) === "files") return this.#bench.show("files", { file });
    /** @param {string} why */
    const refuse = (why) => this.#statusLine.say(`${file.name} was not loaded. ${why}`, true);
    if (file.size > Wire.PAYLOAD_MAX) return refuse("A script may have at most 4 MiB.");
    const text = await textOf(file);
    if (text === null) return refuse("The browser cannot read it as text.");
    this.#presets.value = "";
    return this.#versions.load(text, file.name, "file");
  }

  #greet() {
    const isKeptHere = this.#store.isSafe && !this.#bench.extras.lab;
    this.#statusLine.say(GREETING + (isKeptHere ? " This browser keeps your text." : ""));
  }

  /**
   * A script that is not the pause's own waits at its next run, for as long as the pause lasts.
   * @param {Status} status
   */
  async #explainWait({ clock }) {
    const side = this.#side;
    if (!side) return;
    const { pause } = this.#bench;
    const info = clock === "held" || this.debugger.isLaunching ? await pause.verify() : null;
    if (side !== this.#side) return;
    if (info?.waiting) await this.debugger.finishLaunch(true);
    if (side !== this.#side) return;
    if (info?.clock !== "held" || info.waiting === 0) {
      this.#statusLine.say(RUNNING);
    } else if (pause.belongsToAnother(info)) {
      this.#statusLine.say("Waiting: another tab or client has paused this board. The script " +
        "goes on when that ends. To end it from here, press Pause and then Resume.");
    } else {
      this.#statusLine.say("Waiting: the board is paused. The script goes on with each step, or " +
        "on Resume.");
    }
  }

  async #listPresets() {
    if (this.editor.presets.length > 0) return;
    const groups = ["Presets", "Demos"].map((label) => make("optgroup", { label }));
    const list = await this.#fetch("presets");
    for (const [, name = "", title = ""] of list?.matchAll(/^(\S+) +(.*)$/gm) ?? []) {
      groups[Number(name.startsWith("demo-"))]?.append(make("option", { title }, name));
      this.editor.presets.push({ name, usage: `preset ${name}`, meaning: title });
    }
    if (list) this.#presets.append(...groups);
  }

  /** @param {string} path */
  async #fetch(path) {
    const response = await fetch(new URL(`../../${path}`, this.#bench.parts.url)).catch(() => null);
    if (response?.ok) return response.text();
    this.#statusLine.say(`The daemon did not send ${path}.`, true);
    return null;
  }

  async #loadPreset() {
    const name = this.#presets.value;
    const text = name === EXAMPLE_NAME ? EXAMPLE : name && await this.#fetch(`presets/${name}`);
    // On a slow link another may have been chosen since, or the typing may have gone on.
    if (text && name === this.#presets.value) this.#versions.load(text, name, "preset");
    else if (!text) this.#presets.value = "";
  }

  /** @param {boolean} afresh */
  #runScript(afresh) {
    this.#store.noteRun();
    // In one script with the rest, `power` does not happen if the rest has a mistake. The lines
    // are counted from the one after `file`.
    const { text, outline } = this.editor;
    const heading = outline.isBare ? "asm file\n" : afresh ? "script file\n" : "";
    this.#send(`${afresh ? "power\n" : ""}${heading}${text}`, true);
  }

  /**
   * @param {string} text
   * @param {boolean} isEditors
   */
  async #send(text, isEditors) {
    if (this.#busy) return false;
    const script = new TextEncoder().encode(text);
    if (script.length > Wire.PAYLOAD_MAX) {
      this.#statusLine.say("A script may have at most 4 MiB.", true);
      return false;
    }
    this.#busy = true;
    // The breakpoints that go ahead of a program are for the present too.
    this.#bench.playhead.goToPresent();
    this.editor.markError(null);
    this.#statusLine.say(RUNNING);
    const { hasProgram, isBare } = this.editor.outline;
    try {
      if (isEditors && hasProgram) await this.debugger.prepareLaunch();
      const outcome = await this.#execute(script);
      if (isEditors) this.#bench.extras.lab?.noteCompiled(null);
      await this.debugger.finishLaunch(true);
      this.#statusLine.say(outcome ? `Done at dot ${outcome.time.toLocaleString("en")}, after ` +
        `${count(outcome.frames, "frame")}.${describeReads(outcome)}` +
        (isEditors && isBare ? " The text is all assembler, so it was run as a program." : "")
        : `Stopped. ${this.#bench.pause.state === "off" ? this.#bench.pause.warning : ""}`.trim());
      return true;
    } catch (error) {
      await this.debugger.finishLaunch(error instanceof Fault && !!error.outcome).catch(explain);
      this.#showError(error, isEditors);
      return false;
    } finally {
      this.#busy = false;
      this.#bench.parts.pollNow();
    }
  }

  /**
   * On a paused board a script goes over the connection that holds it, so that its runs are steps.
   * One with a program does not, since the pause ends for it.
   * @param {Uint8Array} script
   * @returns {Promise<Outcome | null>} null if it was stopped
   */
  async #execute(script) {
    const { pause, connection } = this.#bench;
    // Another tab may have taken the pause since the last look.
    if (await pause.settled()) await pause.verify();
    const held = this.debugger.isLaunching ? null : pause.connection;
    /** @type {Connection} */
    const side = held ?? await connection.openSideConnection();
    this.#side = held ? null : side;
    let stopped = false;
    const timer = setTimeout(() => this.#offerStop(() => {
      stopped = true;
      if (held) pause.start().catch(() => held.close());
      else side.close();
    }), OFFER_STOP_MS);
    try {
      return decodeOutcome(await side.request(Type.SCRIPT, script));
    } catch (error) {
      const pauseEnded = held && pause.state === "off";
      if ((stopped || pauseEnded) && error instanceof Disconnected) return null;
      throw error;
    } finally {
      clearTimeout(timer);
      this.#side = null;
      this.#offerStop(null);
      if (!held) side.close();
    }
  }

  /** @param {(() => void) | null} stop */
  #offerStop(stop) {
    this.#stop = stop;
    this.#drawButtons();
    if (stop) this.#bench.parts.pollNow();
  }

  /** A text that is out of sight is not run. */
  #drawButtons() {
    const { showsListing } = this.debugger;
    write(this.#run, this.#stop ? "Stop" : "Run");
    this.#run.ariaDisabled = String(showsListing && !this.#stop);
    this.#afresh.ariaDisabled = String(showsListing || this.#stop !== null);
  }

  /**
   * @param {unknown} error
   * @param {boolean} isEditors
   */
  #showError(error, isEditors) {
    if (!(error instanceof Fault) || error.where === 0) {
      this.#statusLine.say(explain(error), true);
      return;
    }
    const [, column, cause = ""] = error.message.match(/^(?:line \d+(?:, column (\d+))?: )?(.*)/s)
      ?? [];
    const line = error.where;
    const applied = error.outcome ? " What came before it was applied." : " Nothing was applied.";
    const words = sentence(isEditors ? `Line ${line}: ${cause}` : cause);
    this.#statusLine.say(words + applied + describeReads(error.outcome), true);
    if (!isEditors) return;
    this.markError({ line, column: Number(column ?? 1), message: cause });
    this.#bench.extras.lab?.noteCompiled(error.outcome ? null
      : `line ${line}${column ? `, column ${column}` : ""}: ${cause}`);
  }
}
