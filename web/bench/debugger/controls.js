// The debugger's buttons and their keys. They use the bench's one pause, and its queue of steps.

import { write } from "../../core/dom.js";
import { Op, Until } from "../../core/tables.js";
import { encodeRun, encodeStart } from "../../core/wire.js";
import { button, toolbar } from "../parts/widgets.js";

/** @import { Cpu } from "../../core/resources.js" */
/** @import { Bench } from "../bench.js" */

/** A call that takes longer than this, in the board's time, is probably waiting for a key. */
const STEP_WITHIN_MS = 5000;

/**
 * @param {string} id
 * @param {string} label
 * @param {string} keys
 * @param {string} meaning
 * @param {() => void} action
 */
function control(id, label, keys, meaning, action) {
  return button(label, action,
    { id: `debug-${id}`, "aria-keyshortcuts": keys, title: `${meaning} (${keys})` });
}

/**
 * @param {Bench} bench
 * @param {() => Promise<void>} sendBreakpoints
 */
export function debugControls(bench, sendBreakpoints) {
  const { pause, steps, playhead } = bench;
  /** @type {Cpu | null} */
  let cpu = null;
  let isHeld = false;

  async function pauseOrContinue() {
    steps.failure = "";
    if (!isHeld) return steps.pause();
    // Another client's pause can be ended only by taking it over.
    if (!pause.isWanted) steps.pause();
    await Promise.all([pause.settled(), sendBreakpoints()]);
    return pause.resume();
  }

  /** The run takes no time. It uses up a breakpoint there, which would swallow the first step. */
  function restart() {
    const start = cpu?.start ?? 0;
    pause.hit = null;
    steps.send(Uint8Array.of(...encodeStart(start), ...encodeRun(Until.ADDRESS, start)));
  }

  const toggle =
    control("continue", "Pause", "F8", "Pause, or run on to a breakpoint", pauseOrContinue);
  const trap = control("trap", "TRAP", "Shift+F9", "Pulse the 8085's pin TRAP",
    () => steps.apply(Uint8Array.of(Op.TRAP)));
  const buttons = [
    toggle,
    control("into", "Into", "F11", "Step one instruction",
      () => steps.send(encodeRun(Until.INSTRUCTIONS, 1))),
    control("over", "Over", "F10", "Step one instruction, or a whole call",
      () => steps.send(encodeRun(Until.STEP_OVER, STEP_WITHIN_MS * 0x10000))),
    control("out", "Out", "Shift+F11", "Run until this subroutine returns",
      () => steps.send(encodeRun(Until.STEP_OUT, STEP_WITHIN_MS * 0x10000))),
    control("restart", "Restart", "Shift+F8", "Reset the CPU, and pause at its first instruction",
      restart),
    trap,
  ];

  /** They all act on the present. */
  function enableButtons() {
    for (const each of buttons) each.ariaDisabled = String(playhead.isPast || !cpu);
    if (cpu?.model !== "8085") trap.ariaDisabled = "true";
  }

  playhead.addEventListener("change", enableButtons);
  // The keys work in every panel, so that one can step while watching the memory.
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !cpu || !bench.isOpen) return;
    const keys = `${event.shiftKey ? "Shift+" : ""}${event.key}`;
    const pressed = buttons.find((each) => each.ariaKeyShortcuts === keys);
    if (!pressed) return;
    event.preventDefault();
    // A key that is held down must not run ahead of a slow link.
    if (!event.repeat || (pressed !== toggle && !steps.isBusy)) pressed.click();
  });

  return {
    element: Object.assign(toolbar(...buttons),
      { id: "debug-controls", role: "group", ariaLabel: "Debugger" }),
    /**
     * @param {Cpu | null} latest
     * @param {boolean} held by this page or by another client
     */
    draw(latest, held) {
      [cpu, isHeld] = [latest, held];
      enableButtons();
      write(toggle, held ? "Continue" : "Pause");
    },
  };
}
