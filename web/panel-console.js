// The console: write a script, run it, and see its errors at their line.

import { download, make, write } from "./dom.js";
import { Editor } from "./editor.js";
import { count, hex, sentence } from "./format.js";
import { explain } from "./resources.js";
import { FIRST_SCRIPT } from "./snippet.js";
import { button, report, textField, toolbar } from "./widgets.js";
import { Fault, Type, decodeOutcome } from "./wire.js";

/** @import { Bench, Panel } from "./bench.js" */
/** @import { Connection } from "./connection.js" */
/** @import { Verdict } from "./verdict.js" */
/** @import { Outcome } from "./wire.js" */

const SCRIPT_BYTES_MAX = 4 << 20;
const READS_SHOWN_MAX = 64;
/** Most scripts are done before this, and their key need not flicker. */
const PATIENT_MS = 200;

/** @param {Outcome | null} outcome */
function describeReads(outcome) {
  if (!outcome?.read.length) return "";
  const { read } = outcome;
  const more = read.length > READS_SHOWN_MAX ? ` and ${read.length - READS_SHOWN_MAX} more` : "";
  return ` Read ${[...read.subarray(0, READS_SHOWN_MAX)].map((n) => hex(n)).join(" ")}${more}.`;
}

/**
 * A file's text, in the encodings that editors save in.
 * @param {File} file
 */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.subarray(0, 2).join()];
  const text = new TextDecoder(marked).decode(bytes);
  return marked || !text.includes("\uFFFD") ? text : new TextDecoder("windows-1252").decode(bytes);
}

/**
 * On a narrow page the finding under the screen is out of sight from here.
 * @param {Verdict} verdict
 */
function echoVerdict(verdict) {
  const echo = make("p", { class: "echo", hidden: "" });
  verdict.addEventListener("change", () => {
    echo.hidden = !verdict.first;
    echo.dataset.severity = verdict.first?.severity ?? "";
    write(echo, verdict.first?.message ?? "");
  });
  return echo;
}

class Console {
  #bench;
  #editor;
  #report = report();
  #presets = make("select", { id: "presets", "aria-label": "Start from a preset or a demo" },
    make("option", { value: "" }, "Start from…"));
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
  #undo = button("Put my script back", () => this.#putBack(), { id: "undo", hidden: "" });
  #replaced = "";
  #busy = false;
  /** @type {(() => void) | null} */
  #stop = null;

  /** @param {Bench} bench */
  constructor(bench) {
    this.#bench = bench;
    this.#editor = new Editor(`rasterd script ${bench.parts.url.pathname}`, FIRST_SCRIPT);
    const save = button("Save", () => {
      download(new Blob([this.#editor.text]), `${bench.parts.board}.rast`);
    }, { id: "save-script", title: "Save the script as a file" });
    this.content = [toolbar(this.#run, this.#afresh, this.#presets, save), this.#editor.element,
      toolbar(this.#report.element, this.#undo), echoVerdict(bench.parts.verdict), this.#prompt];
    this.#report.say("Ctrl+Enter runs the script. This browser keeps your text.");
    this.#editor.element.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
      event.preventDefault();
      this.#runScript(event.shiftKey);
    });
    this.#prompt.addEventListener("keydown", async ({ key }) => {
      if (key === "Enter" && await this.#send(this.#prompt.value, null)) this.#prompt.select();
    });
    this.#presets.addEventListener("change", () => this.#loadPreset());
  }

  async listPresets() {
    if (this.#presets.length > 1) return;
    const groups = ["Presets", "Demos"].map((label) => make("optgroup", { label }));
    const list = await this.#fetch("presets");
    for (const [, name = "", title = ""] of list?.matchAll(/^(\S+) +(.*)$/gm) ?? []) {
      groups[Number(name.startsWith("demo-"))]?.append(make("option", { title }, name));
    }
    if (list) this.#presets.append(...groups);
  }

  /** @param {File} file */
  async loadFile(file) {
    if (file.size > SCRIPT_BYTES_MAX) this.#report.say("A script may have at most 4 MiB.", true);
    else this.#replace(await textOf(file), file.name);
  }

  /** @param {string} path */
  async #fetch(path) {
    const response = await fetch(new URL(`../../${path}`, this.#bench.parts.url)).catch(() => null);
    if (response?.ok) return response.text();
    this.#report.say(`The daemon did not send ${path}.`, true);
    return null;
  }

  async #loadPreset() {
    const name = this.#presets.value;
    const text = name && await this.#fetch(`presets/${name}`);
    if (text) this.#replace(text, name);
  }

  /**
   * @param {string} text
   * @param {string} name
   */
  #replace(text, name) {
    // While looking through the presets, what is worth putting back is the last text of one's own.
    if (this.#undo.hidden || this.#editor.edited) this.#replaced = this.#editor.text;
    this.#editor.replace(text);
    this.#undo.hidden = false;
    this.#report.say(`This is ${name}. Run it, or change it first.`);
  }

  #putBack() {
    this.#editor.replace(this.#replaced);
    this.#editor.focus();
    this.#undo.hidden = true;
    this.#presets.value = "";
    this.#report.say("Your script is back.");
  }

  /** @param {boolean} afresh */
  #runScript(afresh) {
    // In one script with the rest, `power` does not happen if the rest has a mistake.
    this.#send(`${afresh ? "power\n" : ""}${this.#editor.text}`, afresh ? 1 : 0);
  }

  /**
   * @param {string} text
   * @param {number | null} added lines before the editor's first; null if it is not the editor's
   */
  async #send(text, added) {
    if (this.#busy) return false;
    const script = new TextEncoder().encode(text);
    if (script.length > SCRIPT_BYTES_MAX) {
      this.#report.say("A script may have at most 4 MiB.", true);
      return false;
    }
    this.#busy = true;
    this.#editor.markError(null);
    this.#report.say("Running…");
    try {
      const outcome = await this.#execute(script);
      this.#report.say(outcome ? `Done at dot ${outcome.time.toLocaleString("en")}, after ` +
        `${count(outcome.frames, "frame")}.${describeReads(outcome)}` : "Stopped.");
      return true;
    } catch (error) {
      this.#showError(error, added);
      return false;
    } finally {
      this.#busy = false;
      this.#bench.parts.hurry();
    }
  }

  /**
   * On a paused board a script goes over the connection that holds it, so that its runs are steps.
   * @param {Uint8Array} script
   * @returns {Promise<Outcome | null>} null if it was stopped
   */
  async #execute(script) {
    const { hold, connection } = this.#bench;
    const held = hold.line;
    /** @type {Connection} */
    const line = held ?? await connection.openAside();
    let stopped = false;
    const timer = setTimeout(() => this.#offerStop(() => {
      stopped = true;
      if (held) hold.take().catch(() => held.close());
      else line.close();
    }), PATIENT_MS);
    try {
      return decodeOutcome(await line.request(Type.SCRIPT, script));
    } catch (error) {
      const resumed = held && connection.state === "connected";
      if ((stopped || resumed) && !(error instanceof Fault)) return null;
      throw error;
    } finally {
      clearTimeout(timer);
      this.#offerStop(null);
      if (!held) line.close();
    }
  }

  /** @param {(() => void) | null} stop */
  #offerStop(stop) {
    this.#stop = stop;
    this.#run.textContent = stop ? "Stop" : "Run";
    this.#afresh.setAttribute("aria-disabled", String(stop !== null));
  }

  /**
   * @param {unknown} error
   * @param {number | null} added
   */
  #showError(error, added) {
    if (!(error instanceof Fault) || error.where === 0) {
      this.#report.say(explain(error), true);
      return;
    }
    const [, column, cause = ""] = error.message.match(/^(?:line \d+(?:, column (\d+))?: )?(.*)/s)
      ?? [];
    const line = error.where - (added ?? 0);
    const applied = error.outcome ? " What came before it was applied." : " Nothing was applied.";
    const words = sentence(added === null ? cause : `Line ${line}: ${cause}`);
    this.#report.say(words + applied + describeReads(error.outcome), true);
    if (added !== null) this.#editor.markError({ line, column: Number(column ?? 1) });
  }
}

/**
 * @param {Bench} bench
 * @returns {Panel}
 */
export function consolePanel(bench) {
  const panel = new Console(bench);
  return {
    content: panel.content,
    standsAlone: true,
    refresh: () => panel.listPresets(),
    aim: ({ file }) => file && panel.loadFile(file),
  };
}
