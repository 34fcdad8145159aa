// A board's resources: their shapes, and what to do when one cannot be read.
// See docs/students/inspect.md.

import { Disconnected } from "./connection.js";
import { sentence } from "./format.js";
import { ErrorCode } from "./tables.js";
import { Fault } from "./wire.js";

/** @import { Pixel } from "../bench/panels/pixel.js" */
/** @import { MonitorReport } from "../screen/monitor.js" */
/** @import { Found, History, Marks } from "../timeline/shapes.js" */
/** @import { Connection } from "./connection.js" */
/** @import { Latches } from "./tables.js" */

/**
 * @typedef {object} Resources those that are JSON, by their names
 * @property {Log} accesses
 * @property {Cpu} cpu not found on a board that has none
 * @property {{findings: Finding[]}} findings
 * @property {object} frame
 * @property {History} history
 * @property {Info} info
 * @property {{fitted: string | null, waiting: number}} keyboard
 * @property {Marks} marks
 * @property {Found} moment
 * @property {MonitorReport} monitor
 * @property {Pixel} pixel
 * @property {Program} program
 * @property {Raster} raster
 * @property {State} state
 * @property {{rows: string[], cursor: Cell | null, vdg?: {rows: string[]}}} text
 * @property {Timing} timing
 *
 * @typedef {{x: number | null, y: number | null, hblank: boolean, vblank: boolean}} Beam
 * @typedef {{column: number, row: number}} Cell
 * @typedef {Record<string, boolean | number>} Flags
 *
 * @typedef {object} Crtc
 * @property {number} status
 * @property {Record<string, boolean>} flags
 * @property {string | null} command
 * @property {number} parameters_owed
 * @property {Record<"columns" | "rows" | "lines" | "retrace_columns" | "retrace_rows" |
 *   "underline" | "line_counter_mode", number> & Record<"spaced_rows" | "transparent", boolean>
 * } format
 * @property {Cell & {shape: string, blink: boolean}} cursor
 * @property {Cell} light_pen
 * @property {{count: number, space: number}} burst
 * @property {Cell & {line: number, hrtc: boolean, vrtc: boolean, preset: boolean}} counters
 * @property {{running: boolean, busy: boolean, cells: number, fifo: number}} fetch
 *
 * @typedef {object} Sync
 * @property {number[]} registers
 * @property {string} state
 * @property {string} mode
 * @property {Record<string, {signal: string, polarity: string, level: number}>} outputs
 * @property {number} address
 * @property {boolean} auto_load
 * @property {number} h
 * @property {number} v
 * @property {boolean} odd
 *
 * @typedef {Record<"address" | "read_mask" | "blink_mask" | "overlay_control" | "blink_timing",
 *   number> & {pointer: string, blink: {on: number, off: number, phase: string},
 *   overlay: number[][], palette: number[][]}} Dac
 *
 * @typedef {Record<"a" | "f" | "b" | "c" | "d" | "e" | "h" | "l" | "sp" | "pc", number> &
 *   {states: number, model: "8080" | "8085", halted: boolean, interrupts: boolean}} CpuRegisters
 *
 * @typedef {object} Dmac the 8257
 * @property {number} mode
 * @property {number} status
 * @property {Record<string, boolean>} flags the mode's upper four bits, and the update flag
 * @property {boolean} high_byte the byte flip-flop
 * @property {{enabled: boolean, address: number, count: number, cycle: string, tc: boolean}[]
 * } channels
 *
 * @typedef {object} Keyboard
 * @property {number} waiting
 * @property {number | null} next
 * @property {boolean} overflowed
 * @property {Record<"a" | "b" | "c", number>} [ppi] what the Radio-86RK's 8255 would read
 *
 * @typedef {object} State
 * @property {number} time
 * @property {number} frames
 * @property {string} master
 * @property {Beam & {drawing: boolean}} beam
 * @property {number} first_row
 * @property {{x: number, y: number} | null} pen
 * @property {Latches} ports
 * @property {Crtc} crtc
 * @property {Record<"rclk" | "width" | "bank" | "tab", number> & Record<"prog_pending" | "wdef" |
 *   "rrvv" | "gpa0_doubles" | "gpa1_swaps_bank" | "half_dots", boolean>} shifter
 * @property {Record<"dot" | "line" | "address" | "fs" | "hs" | "rp", number> &
 *   {mode: string, pins: Flags}} vdg
 * @property {Sync} sync
 * @property {Dac} dac
 * @property {Record<"start" | "address" | "left", number> & {mode: string, stopped: boolean}} dma
 *   the channel that serves the 8275. Its mode is "8257" while that is the 8257's channel 2
 * @property {{source: string, text_overlay: boolean, cursor_overlay: boolean}} mixer
 * @property {"keyboard" | "8080" | "8085" | "radio86rk" | null} fitted
 * @property {CpuRegisters | null} cpu
 * @property {Dmac | null} dmac
 * @property {Keyboard | null} keyboard
 *
 * @typedef {object} Place an address of the CPU's, and what the source map says of it
 * @property {number} address
 * @property {number | null} line null without source, as are `source` and `origin`
 * @property {string | null} source the line's text
 * @property {string | null} origin the name of the text that the line is in
 * @property {string | null} label the nearest at or before it, as "loop" or "loop+3"
 *
 * @typedef {Place & {instruction: string, bytes: number[]}} Instruction
 *
 * @typedef {object} InterruptPin
 * @property {"TRAP" | "RST7.5" | "RST6.5" | "RST5.5" | "INTR"} name
 * @property {number} vector
 * @property {boolean} level
 * @property {boolean} pending it asks for an interrupt, by its level or its flip-flop
 * @property {boolean} masked by SIM, or for INTR by a cpu.irq of 0
 *
 * @typedef {object} StackWord
 * @property {number} address
 * @property {number} value
 * @property {Instruction | null} call the CALL or RST that ends at `value`, if there is one
 * @property {Place | null} returns_to `value`, if it follows a call or begins a line of code
 *
 * @typedef {object} CpuView what the resource `cpu` has beside the registers
 * @property {boolean} reset it is held in reset, and waits for `start`
 * @property {number} start the address at which it was last started
 * @property {number} clock
 * @property {Record<"bc" | "de" | "hl", number>} pointed the byte at each pair's address
 * @property {Record<"S" | "Z" | "AC" | "P" | "CY", boolean>} flags
 * @property {InterruptPin[]} pins by priority
 * @property {Instruction} at the instruction that is under way or comes next; in a halt, the HLT
 * @property {number} time
 * @property {number} frames
 * @property {State["beam"]} beam
 * @property {StackWord[]} stack from SP up
 * @property {Instruction[]} disassembly
 * @property {number} program the `id` of the resource `program`
 *
 * @typedef {CpuRegisters & CpuView} Cpu
 *
 * @typedef {object} Program the source map
 * @property {number} id it changes when the rest does
 * @property {{address: number, size: number, line: number, source: string, origin: string,
 *   code: boolean, stale: boolean}[]} lines by address. A stale one is of an older text
 * @property {Program["lines"]} remarks the lines that made no bytes, with a size of 0
 * @property {{name: string, value: number, label: boolean}[]} symbols
 *
 * @typedef {Beam & Record<"port" | "value" | "time" | "since" | "frame" | "count", number> &
 *   {name: string | null, write: boolean, text: string, by?: Place}} Access
 * @typedef {Access & {dot: number, line: number}} RasterAccess from the picture's first dot
 * @typedef {{accesses: Access[], total: number}} Log
 *
 * @typedef {object} Raster one frame's accesses
 * @property {number} line_dots
 * @property {number} lines
 * @property {number} width of the picture, in dots
 * @property {{top: number, lines: number}[]} fields the lines that have a picture
 * @property {number} from the time at which that frame began
 * @property {{dot: number, line: number} | null} beam only with frame=latest
 * @property {boolean} whole
 * @property {RasterAccess[]} accesses
 *
 * @typedef {{clock: string, time: number, hold: number | null, holds_clock: boolean,
 *   waiting: number}} Info
 *
 * @typedef {{code: string, severity: string, stage: string, message: string, count: number} &
 *   Partial<Place>} Finding
 *
 * @typedef {{front: number, sync: number, back: number, polarity: string}} Blanking
 *
 * @typedef {object} Timing
 * @property {boolean} signal
 * @property {string} master
 * @property {number} width
 * @property {number} height
 * @property {number} line_dots
 * @property {number} frame_lines
 * @property {number} line_hz
 * @property {number} field_hz
 * @property {boolean} interlaced
 * @property {number} aspect
 * @property {Blanking} h
 * @property {Blanking} v
 * @property {string} [fitted] only if a part is, and every part comes with the keyboard
 *
 * @typedef {object} Status what a board's picture does not tell
 * @property {string | null} clock null if there is no such board, and "past" while that is shown
 * @property {Timing | null} timing
 * @property {string | null} noFrame the daemon's reason, if it was asked and has no frame
 */

/**
 * Null if the connection was lost meanwhile, or the moment that is shown cannot be read.
 * @param {Connection} connection
 * @param {boolean} askWhy whether there seems to be no frame
 * @returns {Promise<Status | null>}
 */
export async function readStatus(connection, askWhy) {
  const isPast = connection.moment !== null;
  try {
    const [info, timing, noFrame] = await Promise.all([
      readInfo(connection),
      connection.getJson("timing").catch(nullIfNotFound),
      !askWhy ? null : connection.getJson("frame").then(() => null, (error) => {
        if (isNotFound(error)) return error.message;
        throw error;
      }),
    ]);
    return { clock: info && (isPast ? "past" : info.clock), timing, noFrame };
  } catch (error) {
    if (error instanceof Disconnected || (isPast && error instanceof Fault)) return null;
    // The token has just ended, and the connection is about to.
    if (error instanceof Fault && error.code === ErrorCode.DENIED) return null;
    throw error;
  }
}

/** @param {Connection} connection its board may not exist, which gives null */
export function readInfo(connection) {
  return connection.getJson("info").catch(nullIfNotFound);
}

/**
 * Whether the beam has been stopped at some dot, so that the frame under way is of interest.
 * @param {string | null} clock as in a Status
 */
export function isStopped(clock) {
  return clock === "held" || clock === "past";
}

/** @param {State} state */
export function showsText({ mixer }) {
  return mixer.source === "text" || mixer.text_overlay;
}

/**
 * A sentence for a request that failed. Anything else is a fault in the page, and is thrown on.
 * @param {unknown} error
 */
export function explain(error) {
  if (error instanceof Fault) return sentence(error.message);
  if (error instanceof Disconnected) return "The connection to the daemon was lost.";
  throw error;
}

/** @param {unknown} error of a request whose failure needs no words; as for explain() */
export function nullIfFailed(error) {
  explain(error);
  return null;
}

/** @param {unknown} error */
export function isNotFound(error) {
  return error instanceof Fault && error.code === ErrorCode.NOT_FOUND;
}

/** @param {unknown} error thrown on, unless it says that a resource is not found */
export function nullIfNotFound(error) {
  if (isNotFound(error)) return null;
  throw error;
}
