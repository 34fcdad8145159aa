// The logic analyser: what to capture, and the capture itself. scope.js shows it.

import { download, make } from "../../core/dom.js";
import { clamp, count, parseNumber, rate } from "../../core/format.js";
import { explain } from "../../core/resources.js";
import { Limit } from "../../core/tables.js";
import { Scope } from "../analyser/scope.js";
import { VIEWS } from "../analyser/views.js";
import { CHIPS } from "../parts/decode.js";
import { firstPulse, parseVcd } from "../parts/vcd.js";
import { button, choice, labelled, statusLine, textField, toolbar } from "../parts/widgets.js";

/** @import { Connection } from "../../core/connection.js" */
/** @import { State } from "../../core/resources.js" */
/** @import { Bytes } from "../../core/wire.js" */
/** @import { Pulse } from "../analyser/views.js" */
/** @import { Bench, Panel, Target } from "../bench.js" */
/** @import { Trace } from "../parts/vcd.js" */

/**
 * @param {boolean} hasCpu
 * @returns {[name: string, label: string][]}
 */
function viewsFor(hasCpu) {
  return [...VIEWS].filter(([, { needsCpu }]) => hasCpu || !needsCpu)
    .map(([name, { label }]) => [name, label]);
}

/** @implements {Panel} */
export class Analyser {
  #bench;
  #scope = new Scope();
  #statusLine = statusLine();
  #views = choice("Ready view", viewsFor(false), (name) => {
    this.#row = undefined;
    this.#measured = "";
    this.#capture(name);
  });
  /** @type {string | null} the CPU that the views and the list of signals were made for */
  #cpu = null;
  #from = textField({ id: "from", size: "8", value: "now", title: "now, vsync or row:N" });
  #dots = textField({ id: "dots", size: "7", value: "1000", inputmode: "numeric" });
  #picker = make("div", { class: "signals" });
  #save = button("Download", () => this.#download(), {
    id: "save-trace", "aria-disabled": "true", title: "Save a VCD file, for GTKWave",
  });
  /** @type {string[]} in the order of their lanes */
  #signals = [];
  /** @type {string | null} the ready view, until a setting is changed by hand */
  #view = "line";
  /** @type {Bytes | null} */
  #file = null;
  /** Counts the captures, so that a slow one cannot replace a later one. */
  #generation = 0;
  /** @type {number | undefined} in place of the ready view's own */
  #row;
  /** The pulse on which a ready view last put the cursors. While it stays, they may be moved. */
  #measured = "";
  /** @type {Target | null} it waits for a board */
  #wanted = null;
  /** @type {string | null} of the latest capture */
  #moment = null;

  /** @param {Bench} bench */
  constructor(bench) {
    this.#bench = bench;
    const capture = button("Capture", () => this.#capture(this.#view), {
      id: "capture", class: "primary",
    });
    for (const field of [this.#from, this.#dots]) {
      field.addEventListener("input", () => this.#views.set(this.#view = null));
      field.addEventListener("keydown", ({ key }) => key === "Enter" && capture.click());
    }
    this.content = [
      toolbar(this.#views.element, capture, this.#save),
      make("details", {}, make("summary", {}, "Start, length and signals"),
        toolbar(labelled("From", this.#from), labelled("Dots", this.#dots)), this.#picker),
      this.#scope.element, this.#statusLine.element,
    ];
  }

  /**
   * A CPU brings signals and views of its own, and takes them with it.
   * @param {State} state
   */
  #followCpu({ cpu }) {
    const model = cpu?.model ?? null;
    if (model === this.#cpu) return;
    this.#cpu = model;
    this.#views.offer(viewsFor(Boolean(cpu)));
    if (!cpu && VIEWS.get(this.#view ?? "")?.needsCpu) this.#view = "line";
    this.#views.set(this.#view);
    this.#picker.replaceChildren();
  }

  /** @param {Target} target */
  goTo(target) {
    this.#wanted = target;
  }

  /** A trace is costly, so it is taken unasked only as the panel comes up or the timeline stops. */
  async refresh() {
    const { connection: { moment }, playhead } = this.#bench;
    if (!this.#wanted && (moment === this.#moment || playhead.isMoving)) return;
    const row = this.#wanted?.row;
    this.#wanted = null;
    this.#moment = moment;
    this.#row = row ?? this.#row;
    const capture = this.#capture(row === undefined ? this.#view : "line");
    // Waiting for it keeps quick steps from piling captures up.
    if (moment) await capture;
  }

  /** @param {string | null} view null keeps the settings */
  async #capture(view) {
    const generation = ++this.#generation;
    this.#views.set(this.#view = view);
    this.#statusLine.say("Capturing…");
    try {
      await this.#bench.connection.withSide(async (side) => {
        const state = await side.getJson("state");
        if (generation !== this.#generation) return;
        this.#followCpu(state);
        const pulse = this.#view ? await this.#plan(side, state, this.#view) : null;
        await this.#listSignals(side);
        const from = this.#from.value;
        const file = this.#signals.length > 0 ? await side.get(this.#resource()) : null;
        if (generation === this.#generation) this.#present(file, from, pulse);
      });
    } catch (error) {
      if (generation !== this.#generation) return;
      this.#present(null);
      this.#statusLine.say(explain(error), true);
    }
  }

  /**
   * Fills in the settings, unless another view has been chosen or one typed in meanwhile.
   * @param {Connection} side
   * @param {State} state
   * @param {string} name
   */
  async #plan(side, state, name) {
    const timing = await side.getJson("timing");
    const view = VIEWS.get(name)?.plan(state, timing);
    if (!view || name !== this.#view) return null;
    const row = this.#row ?? view.row;
    const start = clamp(row ?? 0, 0, timing.height - 1);
    const dots = Math.ceil(view.lines * timing.line_dots);
    this.#from.value = timing.signal && row !== null ? `row:${start}` : "now";
    this.#dots.value = String(clamp(dots, 1, Limit.TRACE_DOTS));
    this.#signals = view.signals;
    return view.pulse;
  }

  #resource() {
    const dots = parseNumber(this.#dots.value);
    const query = { from: this.#from.value.trim(), dots: String(dots || this.#dots.value) };
    return `trace.vcd?${new URLSearchParams(query)}&signals=${this.#signals.join()}`;
  }

  /**
   * The daemon names its signals in a trace of them all.
   * @param {Connection} side
   */
  async #listSignals(side) {
    if (!this.#picker.hasChildNodes()) {
      const names = parseVcd(await side.get("trace.vcd?dots=1")).signals.map(({ name }) => name);
      this.#signals = this.#signals.filter((name) => names.includes(name));
      const chips = new Set(names.map((name) => name.split(".")[0] ?? ""));
      this.#picker.replaceChildren(...[...chips].map((chip) => make("fieldset", {},
        make("legend", { class: "legend" }, CHIPS.get(chip)?.label ?? chip),
        ...names.filter((name) => name.startsWith(`${chip}.`)).map((name) => this.#box(name)))));
    }
    for (const box of this.#picker.querySelectorAll("input")) {
      box.checked = this.#signals.includes(box.value);
    }
  }

  /** @param {string} name */
  #box(name) {
    const box = make("input", { type: "checkbox", value: name });
    box.addEventListener("change", () => {
      this.#signals = this.#signals.filter((other) => other !== name);
      if (box.checked) this.#signals.push(name);
      this.#capture(null);
    });
    return make("label", {}, box, name.slice(name.indexOf(".") + 1));
  }

  /**
   * @param {Bytes | null} file
   * @param {string} [from]
   * @param {Pulse | null} [pulse] of a ready view
   */
  #present(file, from, pulse) {
    this.#file = file;
    this.#save.ariaDisabled = String(!file);
    this.#scope.element.hidden = !file;
    if (!file) {
      this.#statusLine.say("Choose at least one signal.");
      return;
    }
    const trace = parseVcd(file);
    /** @param {{name: string}} signal */
    const lane = ({ name }) => this.#signals.indexOf(name);
    trace.signals.sort((one, other) => lane(one) - lane(other));
    this.#scope.show(trace);
    if (!pulse) this.#measured = "";
    const missing = pulse && !this.#measure(trace, pulse);
    this.#statusLine.say(`${count(trace.dots, "dot")} at ${rate(trace.hertz)}, from ${from}. ` +
      "They ran on a copy of the board." +
      (missing ? ` ${pulse.name} has no whole pulse here.` : ""));
  }

  /**
   * Without such a pulse, the cursors measure nothing.
   * @param {Trace} trace
   * @param {Pulse} pulse
   */
  #measure(trace, { name, level }) {
    const lane = trace.signals.findIndex((signal) => signal.name === name);
    const signal = trace.signals[lane];
    const edges = signal && firstPulse(signal, level);
    const measured = JSON.stringify([name, edges, trace.dots]);
    if (measured !== this.#measured) {
      this.#scope.measure(Math.max(lane, 0), edges?.from ?? 0, edges?.to ?? 0);
    }
    this.#measured = measured;
    return Boolean(edges);
  }

  #download() {
    if (this.#file) download(new Blob([this.#file]), `${this.#bench.parts.board}.vcd`);
  }
}
