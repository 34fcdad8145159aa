// The analyser's ready views: where each starts, how long it is and what it shows.

import { showsText } from "../../core/resources.js";

/** @import { State, Timing } from "../../core/resources.js" */

/**
 * @typedef {{name: string, level: number}} Pulse a signal, and its level while it is active
 * @typedef {{row: number | null, lines: number, signals: string[], pulse: Pulse}} View
 *   without a row, it starts at the present dot
 * @typedef {(state: State, timing: Timing) => View} Plan
 */

const VDG_TOP = 25;
const VDG_ROW_LINES = 12;
/** Shown after vertical sync: the pulses that follow it, and a few ordinary lines. */
const LINES_AFTER_SYNC = 6;
const BUS_STATES = 36;

/** @type {Record<string, string[]>} */
const FIELD_PINS = {
  crtc: ["crtc.VRTC", "crtc.HRTC", "crtc.LC", "crtc.DRQ"],
  vdg: ["vdg.FS", "vdg.HS", "vdg.RP", "vdg.Y"],
  sync: ["sync.VCSYNC", "sync.VCBLANK", "sync.HSYNVDR", "sync.HBLHDR", "sync.ODD_EVEN"],
};

/**
 * The master's pins that move in every line, its sync first. The LM1882's depend on REG0.
 * @param {State} state
 */
function linePins({ master, sync }) {
  if (master !== "sync") return [master === "vdg" ? "vdg.HS" : "crtc.HRTC"];
  return ["HSYNC", "CSYNC", "HBLANK", "CBLANK", "HGATE"].flatMap((wanted) =>
    Object.entries(sync.outputs).filter(([, { signal }]) => signal === wanted)
      .map(([pin]) => `sync.${pin}`));
}

/**
 * @param {State} state
 * @returns {Pulse}
 */
function linePulse(state) {
  const [name = ""] = linePins(state);
  const polarity = state.sync.outputs[name.replace("sync.", "")]?.polarity;
  return { name, level: Number(name === "crtc.HRTC" || polarity === "+") };
}

/**
 * The frame row on which a line of the text or of the VDG's area is drawn.
 * @param {State} state
 * @param {Timing} timing
 * @param {number} line
 */
function rowOf(state, { master, interlaced }, line) {
  if (master !== "sync") return line + (master === "vdg" ? VDG_TOP : 0);
  return (showsText(state) ? state.ports.text_y : state.ports.vdg_y) + line * (interlaced ? 2 : 1);
}

/** @type {Plan} */
function oneLine(state, timing) {
  const text = showsText(state);
  const vdg = state.mixer.source === "vdg";
  // The middle of the first row of characters is where a student's first words are.
  const line = (text ? state.crtc.format.lines : VDG_ROW_LINES) >> 1;
  return {
    row: text || vdg ? rowOf(state, timing, line) : timing.height >> 1,
    lines: 1.25,
    signals: [...linePins(state), "dac.BLANK",
      ...text ? ["shifter.CCLK", "crtc.CC", "shifter.VIDEO"] : [], ...vdg ? ["vdg.A", "vdg.Y"] : [],
      "dac.PD", "dac.R", "dac.G", "dac.B"],
    pulse: linePulse(state),
  };
}

/**
 * It starts in the picture, since `from=vsync` would miss the equalising pulses before the sync.
 * @type {Plan}
 */
function verticalSync(_, { master, height, interlaced, v }) {
  // Sync that is missing or out of place is looked for in the whole of the blanking.
  const toSyncEnd = v.front < 0 || v.back < 0 ? v.front + v.sync + v.back : v.front + v.sync;
  return {
    row: height - 2,
    lines: 2 + toSyncEnd / (interlaced ? 2 : 1) + LINES_AFTER_SYNC,
    signals: [...FIELD_PINS[master] ?? [], "dac.BTC", "dac.BLANK", "dac.G"],
    pulse: { name: "dac.BTC", level: 0 },
  };
}

/** @type {Plan} */
function oneRowsFetch(state, timing) {
  if (showsText(state)) {
    // A fetch begins in the retrace before a row. That of the last row brings nothing.
    const { lines, rows } = state.crtc.format;
    return {
      row: rows > 2 ? rowOf(state, timing, lines - 1) : rowOf(state, timing, 0),
      lines: lines + 1,
      signals: ["crtc.HRTC", "crtc.LC", "crtc.DRQ", "crtc.DACK", "shifter.RCLK", "crtc.VSP",
        ...state.cpu ? ["cpu.HLDA"] : []],
      pulse: { name: "crtc.DRQ", level: 1 },
    };
  }
  if (state.mixer.source !== "vdg") {
    const pulse = { name: "dac.BLANK", level: 0 };
    return { row: state.first_row, lines: 2, signals: ["dac.BLANK", "dac.PD"], pulse };
  }
  const scans = timing.master === "sync" ? state.ports.vdg_scale >> 4 || 1 : 1;
  return {
    row: rowOf(state, timing, 0),
    lines: VDG_ROW_LINES * scans + 1,
    signals: ["vdg.HS", "vdg.RP", "vdg.A", "dac.PD"],
    pulse: { name: "vdg.HS", level: 0 },
  };
}

/**
 * Long enough for a few instructions, and no longer than their bytes can be read.
 * @type {Plan}
 */
function cpuBus({ ports }, timing) {
  const dots = (BUS_STATES * ports.board_clock) / (ports.cpu_clock || ports.board_clock);
  return {
    row: null,
    lines: dots / timing.line_dots,
    signals: ["cpu.CLK", "cpu.ALE", "cpu.A", "cpu.D", "cpu.IO_M", "cpu.S", "cpu.RD", "cpu.WR",
      "cpu.HLDA"],
    pulse: { name: "cpu.RD", level: 0 },
  };
}

/** @type {Plan} */
function cpuInterrupts({ cpu }, timing) {
  const restarts = cpu?.model === "8085" ? ["cpu.RST75", "cpu.RST65", "cpu.RST55", "cpu.TRAP"] : [];
  return {
    row: 0,
    lines: timing.frame_lines,
    signals: ["dac.BTC", ...restarts, "cpu.INTR", "cpu.INTA", "cpu.INTE", "cpu.HLTA", "cpu.HLDA"],
    pulse: { name: "cpu.INTE", level: 0 },
  };
}

/** @type {Map<string, {label: string, plan: Plan, needsCpu?: boolean}>} */
export const VIEWS = new Map([
  ["line", { label: "One line", plan: oneLine }],
  ["vsync", { label: "Vertical sync", plan: verticalSync }],
  ["dma", { label: "One row's DMA", plan: oneRowsFetch }],
  ["bus", { label: "CPU's bus", plan: cpuBus, needsCpu: true }],
  ["interrupts", { label: "Interrupts", plan: cpuInterrupts, needsCpu: true }],
]);
