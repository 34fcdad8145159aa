// The buttons under the screen while the bench is open: pause, step, and what a click does.

import { find, make, observeVisibility, write } from "../core/dom.js";
import { count } from "../core/format.js";
import { explain, showsText } from "../core/resources.js";
import { BeamView, locateBeam } from "./parts/beam.js";
import { Pointer } from "./parts/pointer.js";
import { button, statusLine } from "./parts/widgets.js";

/** @import { Info, State, Status } from "../core/resources.js" */
/** @import { Bench } from "./bench.js" */
/** @import { Unit } from "./step-queue.js" */

/** How many steps a button or its key makes while Shift is down. */
const SHIFT_STEPS = 16;
/** What the pause button says in each state of the pause. */
const PAUSE_LABELS = { off: "Pause", lost: "Pause", starting: "Pausing…", on: "Resume" };

export class Stepper {
  #bench;
  #root = find(document, "#stepper");
  #beam;
  #statusLine = statusLine();
  #warning = make("p", {
    id: "pause-warning", class: "remark", role: "alert", "data-severity": "warning", hidden: "",
  });
  #pauseButton = button("Pause", () => this.#toggle(), {
    id: "pause", "data-keys": "p", "aria-keyshortcuts": "P",
    title: "Hold the board's clock, or let it go (P)",
  });
  #pen = button("Light pen", () => this.#togglePen(), {
    id: "pen", "aria-pressed": "false", title: "Make the pointer the 8275's light pen",
  });
  #steps = [this.#stepButton("frame", "n"), this.#stepButton("line", "l"),
    this.#stepButton("character", "c")];
  #penIsOn = false;
  #hasKeyboard = false;
  #hasBoard = true;
  #wasPast = false;
  #seen = false;

  /** @param {Bench} bench */
  constructor(bench) {
    this.#bench = bench;
    const glass = find(document, ".glass");
    this.#beam = new BeamView(glass, bench.parts);
    let beginsTyping = false;
    this.pointer = new Pointer(glass, bench.parts, (pixel, dragged) => {
      if (this.#penIsOn && !bench.playhead.isPast) this.firePen(pixel);
      else if (!dragged && !beginsTyping) bench.show("pixel", { pixel });
    });
    glass.addEventListener("pointerdown", () => (beginsTyping = this.#clickBeginsTyping()));
    const steps = make("div", { class: "choice", role: "group", "aria-label": "Step by" },
      ...this.#steps);
    this.#root.append(this.#pauseButton, steps, this.#pen, this.#statusLine.element, this.#warning);
    bench.pause.addEventListener("change", () => this.#showPause());
    bench.playhead.addEventListener("change", () => this.#followPlayhead());
    observeVisibility(find(document, "#viewport"), (seen) => (this.#seen = seen));
  }

  /** @param {boolean} open */
  setOpen(open) {
    this.#root.hidden = !open;
    this.pointer.enable(open);
    if (!open) this.#beam.hide();
  }

  /** @param {{x: number, y: number}} pixel */
  firePen(pixel) {
    if (!this.#penIsOn) this.#togglePen();
    this.#bench.steps.firePen(pixel);
  }

  /** @param {Status} status */
  async refresh(status) {
    if (this.#root.hidden) return;
    const { pause, parts } = this.#bench;
    this.#hasKeyboard = Boolean(status.timing?.fitted);
    this.#hasBoard = status.clock !== null;
    this.#enableButtons();
    try {
      const info = pause.connection || status.clock === "held" ? await pause.verify() : null;
      if (!this.#seen) return;
      /** @type {Promise<State> | undefined} */
      let state;
      const readOnce = () => (state ??= this.#bench.connection.getJson("state"));
      const words = [await this.#showBeam(status, info, readOnce),
        await this.#describePen(status, readOnce)].join(" ");
      const idle = parts.picture.state !== "shown" ? ""
        : `Click a pixel${this.#clickBeginsTyping() ? " twice" : ""} to see where it came from.`;
      const { failure } = this.#bench.steps;
      const news = `${this.pointer.miss} ${words}`.trim();
      this.#statusLine.say(failure || news || idle, failure !== "");
    } catch (error) {
      this.#statusLine.say(explain(error), true);
    }
  }

  /** They all act on the present. */
  #enableButtons() {
    const isUsable = this.#hasBoard && !this.#bench.playhead.isPast;
    for (const each of this.#root.querySelectorAll("button")) each.ariaDisabled = String(!isUsable);
  }

  /** The frame under way would cover the pictures that the timeline moves through. */
  #followPlayhead() {
    const { isPast, isMoving } = this.#bench.playhead;
    if (isMoving || isPast !== this.#wasPast) this.#beam.hide();
    this.#wasPast = isPast;
    this.#enableButtons();
  }

  /** Somebody who clicks the screen to type to their running program wants to stay with it. */
  #clickBeginsTyping() {
    const { current, pause, playhead } = this.#bench;
    return this.#hasKeyboard && current === "console" && !pause.isWanted && !playhead.isPast &&
      matchMedia("not (pointer: coarse)").matches && !document.body.classList.contains("typing");
  }

  /** This cannot wait for a reading of the board, which a lost connection never brings. */
  #showPause() {
    const { state, connection, warning } = this.#bench.pause;
    write(this.#pauseButton, PAUSE_LABELS[state]);
    this.#pauseButton.classList.toggle("primary", state === "on");
    write(this.#warning, warning);
    this.#warning.hidden = !warning;
    if (connection || this.#bench.playhead.isPast) return;
    this.#beam.hide();
    if (this.#statusLine.element.textContent.startsWith("Paused")) this.#statusLine.say("");
  }

  /**
   * @param {Status} status
   * @param {Info | null} info of a board whose clock is held
   * @param {() => Promise<State>} readOnce
   */
  async #showBeam({ timing }, info, readOnce) {
    const { connection, pause, playhead } = this.#bench;
    const side = pause.connection;
    const { moment } = connection;
    const isStopped = playhead.isPast ? moment && !playhead.isMoving
      : info && (side || pause.belongsToAnother(info));
    if (!isStopped) {
      this.#beam.hide();
      return "";
    }
    const who = moment ? "In the past" : side ? "Paused" : "Held by another client";
    const advice = moment || side ? "" : " Pause takes it over.";
    if (!timing?.signal) {
      this.#beam.hide();
      return `${who}, with no signal.${advice}`;
    }
    const state = await readOnce();
    const place = await locateBeam(connection, state, timing);
    await this.#beam.show(state, timing, place);
    const hasMoved = playhead.isMoving || playhead.isPast !== Boolean(moment);
    if (side !== pause.connection || this.#root.hidden || hasMoved) {
      this.#beam.hide();
      return "";
    }
    const { x, y, vblank } = state.beam;
    const row = place && !vblank ? ` after row ${place.y}` : "";
    const where = x !== null ? `at x ${x}, row ${y}`
      : `in ${vblank ? "vertical" : "horizontal"} blanking${row}`;
    const waiting = info?.waiting ? ` · ${count(info.waiting, "run")} pending` : "";
    const whole = moment || this.#bench.parts.monitor.isIdeal ? ""
      : " A monitor shows only whole frames.";
    return `${who} ${where} · ${count(state.frames, "frame")} · ` +
      `dot ${state.time.toLocaleString("en")}${waiting}.${advice}${whole}`;
  }

  /**
   * @param {Status} status
   * @param {() => Promise<State>} readOnce
   */
  async #describePen({ clock, timing }, readOnce) {
    if (!this.#penIsOn || clock === null || clock === "past") return "";
    const state = await readOnce();
    if (state.pen) {
      const cure = !timing?.signal ? ", and there is no signal"
        : clock === "live" ? "" : ": the board stands still, so step a frame";
      const { x, y } = state.pen;
      return `The light pen waits for the beam to reach x ${x}, row ${y}${cure}.`;
    }
    const { light_pen: { column, row }, flags } = state.crtc;
    const why = showsText(state)
      ? "The 8275's delays make the column 3 too high, so a driver takes 3 off."
      : "The 8275 shows nothing here, so its counters stand still.";
    return `Light pen: column ${column}, row ${row}; LP is ${flags.LP ? "set" : "clear"}. ${why}`;
  }

  /**
   * @param {Unit} unit
   * @param {string} key
   */
  #stepButton(unit, key) {
    const label = `+ ${unit.replace(/^./, (letter) => letter.toUpperCase())}`;
    return button(label, ({ shiftKey }) => {
      this.#bench.steps.step(unit, shiftKey ? SHIFT_STEPS : 1);
      this.#showPause();
    }, {
      id: `step-${unit}`, "data-keys": key, "data-repeats": "", "aria-label": `Step a ${unit}`,
      "aria-keyshortcuts": key.toUpperCase(),
      title: `Pause, and step one ${unit} (${key.toUpperCase()}); with Shift, ${SHIFT_STEPS}`,
    });
  }

  /** Pressed while the pause is still on its way, it calls that off. */
  #toggle() {
    const { pause } = this.#bench;
    this.#bench.steps.failure = "";
    if (pause.isWanted) pause.resume();
    else this.#bench.steps.pause();
  }

  #togglePen() {
    this.#penIsOn = !this.#penIsOn;
    this.#pen.ariaPressed = String(this.#penIsOn);
    this.#bench.parts.pollNow();
  }
}
