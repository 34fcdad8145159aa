// The resource `state` as each chip's registers, under the names that scripts and data sheets use.

import { beamPlace, count, hex, namesOf, rate } from "../../core/format.js";
import { CRTC_FLAGS, MASTERS, Memory, SYNC_REGISTERS } from "../../core/tables.js";

/** @import { State } from "../../core/resources.js" */
/** @typedef {[name: string, value: string, meaning: string]} Row */
/** @typedef {(state: State) => Row[]} Decoder */

/** How much of the board's memory cpu.bank shows, at the top of the CPU's addresses. */
export const BANK_SIZE = 0x4000;
const STATUS_BITS = ["the 8275's IRQ", "VINT", "field sync", "DMA stopped", "a waiting key",
  "bit 5", "horizontal blanking", "vertical blanking"];
const DMA_CYCLES = ["verify", "write", "read", "illegal"];
const CHANNEL_USES = ["not wired", "not wired", "the 8275's next byte", "for auto-load"];

/** @param {(string | false | 0 | undefined)[]} parts those that are no text are left out */
function list(...parts) {
  return parts.filter(Boolean).join(", ");
}

/** @param {number} mask */
function planes(mask) {
  const bits = [7, 6, 5, 4, 3, 2, 1, 0].filter((bit) => mask >> bit & 1);
  return bits.length % 8 ? `PD ${bits.join(", ")}` : bits.length ? "every plane" : "no plane";
}

/** @param {number} scale */
function describeScale(scale) {
  return `${scale & 15 || 1} across, ${scale >> 4 || 1} down`;
}

/**
 * The chip keeps Reset's parameters as fields, so their bytes are put together again.
 * @param {State["crtc"]} crtc
 * @returns {Row[]}
 */
function decodeReset({ format, cursor }) {
  const cursorCode = (cursor.blink ? 0 : 2) | Number(cursor.shape === "underline");
  return [
    ["Reset 1", hex(Number(format.spaced_rows) << 7 | format.columns - 1),
      list(`${count(format.columns, "character")} a row`, format.spaced_rows && "spaced rows")],
    ["Reset 2", hex((format.retrace_rows - 1) << 6 | format.rows - 1),
      list(count(format.rows, "row"), count(format.retrace_rows, "retrace row"))],
    ["Reset 3", hex(format.underline << 4 | format.lines - 1),
      `${count(format.lines, "line")} a row, underline on line ${format.underline}`],
    ["Reset 4", hex(format.line_counter_mode << 7 | Number(!format.transparent) << 6 |
      cursorCode << 4 | format.retrace_columns / 2 - 1),
    list(`line counter mode ${format.line_counter_mode}`,
      format.transparent ? "transparent attributes" : "attributes take a cell",
      `${cursor.blink ? "blinking" : "steady"} ${cursor.shape} cursor`,
      `${format.retrace_columns} retrace characters`)],
  ];
}

/** @type {Decoder} */
function decodeCrtc({ crtc }) {
  const { flags, counters, cursor, burst, fetch, light_pen: pen } = crtc;
  const set = [...CRTC_FLAGS].map(([flag, words]) => flags[flag] && `${flag} ${words}`);
  return [
    ["crtc.status", hex(crtc.status), list(...set, !flags.VE && "video off")],
    ["crtc.command", "", list(crtc.command ?? "none yet",
      crtc.parameters_owed > 0 && `${count(crtc.parameters_owed, "parameter")} still owed`)],
    ...decodeReset(crtc),
    ["Cursor", `${cursor.column}, ${cursor.row}`, "column, row"],
    ["Light pen", `${pen.column}, ${pen.row}`, "column, row"],
    ["Burst", `${burst.count}, ${burst.space}`,
      `${count(burst.count, "byte")} after a space of ${count(burst.space, "clock")}`],
    ["Counters", "", list(`column ${counters.column}, line ${counters.line}, row ${counters.row}`,
      counters.hrtc && "HRTC", counters.vrtc && "VRTC", counters.preset && "held by Preset")],
    ["Row buffer", "", fetch.running
      ? `${count(fetch.cells, "cell")} fetched, ${fetch.fifo} in the FIFO` : "no DMA asked for"],
  ];
}

/** @type {Decoder} */
function decodeShifter({ shifter, ports }) {
  return [
    ["shifter.prog", hex(ports.shifter_prog), list(`RCLK ${shifter.rclk} dots`,
      `default width ${shifter.width}`, shifter.prog_pending && "not taken yet")],
    ["shifter.control", hex(ports.shifter_control), list(`font bank ${shifter.bank}`,
      shifter.wdef ? "every cell of the default width" : "widths from the font",
      shifter.rrvv && "screen reversed", shifter.gpa0_doubles && "GPA0 doubles the width",
      shifter.gpa1_swaps_bank && "GPA1 swaps the bank", shifter.half_dots && "two pixels a dot")],
    ["shifter.tab", hex(shifter.tab),
      shifter.tab ? `a stop every ${count(shifter.tab, "column")}` : "no tab stops"],
  ];
}

/** @type {Decoder} */
function decodeVdg({ vdg, ports }) {
  const wired = ["INV", "INT/EXT", "A/S", "CSS"].map((pin, index) => {
    const from = ports.vdg_wiring >> 2 * index & 3;
    return from % 3 !== 0 && `${pin} from D${5 + from}`;
  });
  return [
    ["vdg.mode", hex(ports.vdg_mode), `${vdg.mode}; pins set: ${namesOf(vdg.pins)}`],
    ["vdg.wiring", hex(ports.vdg_wiring), list(...wired) || "every pin from vdg.mode"],
    ["vdg.control", hex(ports.vdg_control), list(
      ports.vdg_control & 1 ? "MS low, so fetches read 0xFF" : "fetches from memory",
      ports.vdg_control & 2 && "the byte stands in for the external font")],
    ["vdg.base", hex(ports.vdg_base, 6), "where its screen starts in memory"],
    ["vdg.x, vdg.y", `${ports.vdg_x}, ${ports.vdg_y}`, "the area's corner, under the LM1882"],
    ["vdg.scale", hex(ports.vdg_scale), `${describeScale(ports.vdg_scale)}, under the LM1882`],
    ["Counters", "", `dot ${vdg.dot}, line ${vdg.line}, address ${hex(vdg.address, 4)}`],
    ["vdg.status", "", `FS ${vdg.fs}, HS ${vdg.hs}, RP ${vdg.rp}, each active low`],
  ];
}

/** @type {Decoder} */
function decodeSync({ sync, ports }) {
  const control = sync.registers[0] ?? 0;
  const scan = sync.mode.includes("serration") ? `not interlaced, ${sync.mode}` : sync.mode;
  const mode = list(`clock ${control & 0x400 ? "on" : "off"}`, scan,
    control & 0x200 && "no equalisation");
  return [
    ["State", "", sync.state],
    ["Counters", "", `clock ${sync.h}, line ${sync.v}, ${sync.odd ? "odd" : "even"} field`],
    ...sync.registers.map((value, index) => /** @type {Row} */ (
      index ? [`REG${index}`, String(value), SYNC_REGISTERS[index]]
        : ["REG0", hex(value, 3), mode])),
    ...Object.entries(sync.outputs).map(([pin, { signal, polarity, level }]) => /** @type {Row} */ (
      [pin, "", `${signal}, active ${polarity === "+" ? "high" : "low"}, now ${level}`])),
    ["sync.address", String(sync.address), sync.auto_load ? "auto-load" : "no auto-load"],
    ["sync.divider", String(ports.sync_divider),
      `${count(ports.sync_divider || 1, "dot")} a clock`],
  ];
}

/** @type {Decoder} */
function decodeDac({ dac, ports }) {
  const control = dac.overlay_control;
  return [
    ["dac.address", hex(dac.address), `${dac.pointer} comes next`],
    ["dac.readmask", hex(dac.read_mask), `forces ${planes(dac.read_mask)} to 0`],
    ["dac.blinkmask", hex(dac.blink_mask), `blinks ${planes(~dac.blink_mask)}`],
    ["dac.control", hex(control), list(`overlay read mask ${control & 3}`,
      `blink mask ${control >> 2 & 3}`, `overlay 0 is ${control & 0x40 ? "clear" : "solid"}`)],
    ["dac.blinktime", hex(dac.blink_timing),
      `${dac.blink.on} fields on, ${dac.blink.off} off, now ${dac.blink.phase}`],
    ["dac.bsel", hex(ports.dac_bsel), `black is ${ports.dac_bsel & 1 ? 0 : 7.5} IRE`],
  ];
}

/** @type {Decoder} */
function decodeBoard({ ports, mixer, dma, master, beam, time, frames }) {
  const unused = dma.mode === "8257" && "not used while the 8257 serves the 8275";
  return [
    ["board.source", hex(ports.board_source), list(`source ${mixer.source}`,
      `timed by the ${MASTERS.get(master)}`, mixer.text_overlay && "text on the overlay",
      mixer.cursor_overlay && "the LM1882's cursor on the overlay")],
    ["board.clock", String(ports.board_clock),
      ports.board_clock ? rate(ports.board_clock) : "stopped"],
    ["dma.mode", hex(ports.dma_mode),
      unused || list(dma.mode, dma.stopped && "stopped at its count")],
    ["dma.address", hex(ports.dma_address, 6),
      unused || `the next byte is at ${hex(dma.address, 6)}`],
    ["dma.count", String(ports.dma_count),
      unused || (ports.dma_mode & 2 ? `${count(dma.left, "byte")} left` : "not used in this mode")],
    ["text.x, text.y", `${ports.text_x}, ${ports.text_y}`, "the window's corner, under the LM1882"],
    ["bitmap.base", hex(ports.bitmap_base, 6), "where the bitmap starts in memory"],
    ["bitmap.stride", String(ports.bitmap_stride), "bytes from one row to the next"],
    ["bitmap.scale", hex(ports.bitmap_scale), describeScale(ports.bitmap_scale)],
    ["Time", "", `dot ${time.toLocaleString("en")}, after ${count(frames, "frame")}`],
    ["Beam", "", beamPlace(beam)],
  ];
}

/**
 * The CPU's ports. Its own registers are the debugger's.
 * @type {Decoder}
 */
function decodeCpu({ cpu, ports }) {
  if (!cpu) return [];
  const { cpu_bank: bank, cpu_irq: irq, cpu_clock: clock } = ports;
  const sources = STATUS_BITS.map((name, bit) => irq >> bit & 1 && name);
  return [
    ["State", "", list(`${cpu.model} at ${hex(cpu.pc, 4)}`, cpu.halted && "halted",
      `interrupts ${cpu.interrupts ? "on" : "off"}`, `${count(cpu.states, "state")} since start`)],
    ["cpu.bank", hex(bank), bank * BANK_SIZE < Memory.SIZE
      ? `0xC000 shows the memory from ${hex(bank * BANK_SIZE, 6)}` : "past the memory: reads 0xFF"],
    ["cpu.irq", hex(irq), `INTR follows ${list(...sources) || "nothing"}`],
    ["cpu.clock", String(clock), clock ? rate(clock) : "stopped"],
  ];
}

/** @type {Decoder} */
function decodeDmac({ dmac }) {
  if (!dmac) return [];
  const { channels, flags } = dmac;
  /** @type {(which: "enabled" | "tc") => string} */
  const those = (which) => list(...channels.map((channel, n) => channel[which] && String(n)));
  return [
    ["dmac.mode", hex(dmac.mode), list(`channels on: ${those("enabled") || "none"}`,
      flags.auto_load && "auto-load", flags.tc_stop && "TC stop",
      flags.extended_write && "extended write", flags.rotating_priority && "rotating priority")],
    ["dmac.status", hex(dmac.status), list(`terminal count: ${those("tc") || "none"}`,
      flags.update && "update under way")],
    ["Flip-flop", "", `the ${dmac.high_byte ? "high" : "low"} byte comes next`],
    ...channels.flatMap(({ address, count: left, cycle }, n) => /** @type {Row[]} */ ([
      [`dmac.address${n}`, hex(address, 4), CHANNEL_USES[n] ?? ""],
      [`dmac.count${n}`, hex(DMA_CYCLES.indexOf(cycle) << 14 | left, 4),
        `${count(left + 1, "byte")}, ${cycle} cycles`],
    ])),
  ];
}

/** @type {Decoder} */
function decodeKeyboard({ keyboard }) {
  if (!keyboard) return [];
  const { waiting, next, overflowed, ppi } = keyboard;
  const letter = next !== null && next > 32 && next < 127 ? `, “${String.fromCharCode(next)}”` : "";
  return [
    ["key.data", hex(next ?? 0), next === null ? "no key" : `the oldest key${letter}`],
    ["key.status", hex(Number(waiting > 0) | Number(overflowed) << 1),
      list(`${count(waiting, "key")} waiting`, overflowed && "the queue has overflowed")],
    ...ppi ? /** @type {Row[]} */ ([
      ["ppi.a", hex(ppi.a), "the columns that are scanned, active low"],
      ["ppi.b", hex(ppi.b), "the rows with a key down, active low"],
      ["ppi.c", hex(ppi.c), "Shift, Ctrl and RUS/LAT in bits 5 to 7, active low"],
    ]) : [],
  ];
}

/**
 * By the first word of their ports' names. `part` is what has to be fitted for it.
 * @type {Map<string, {label: string, colour: string, decode: Decoder, part?: "cpu" | "keyboard"}>}
 */
export const CHIPS = new Map([
  ["crtc", { label: "8275", colour: "#5fd38a", decode: decodeCrtc }],
  ["shifter", { label: "82731", colour: "#55d6e0", decode: decodeShifter }],
  ["vdg", { label: "M5C6847", colour: "#f0e060", decode: decodeVdg }],
  ["sync", { label: "LM1882", colour: "#7da2f5", decode: decodeSync }],
  ["dac", { label: "HD153108", colour: "#ff7ad9", decode: decodeDac }],
  ["board", { label: "Board", colour: "#e6e4dc", decode: decodeBoard }],
  ["cpu", { label: "CPU", colour: "#ff6b57", decode: decodeCpu, part: "cpu" }],
  ["dmac", { label: "8257", colour: "#ffa040", decode: decodeDmac, part: "cpu" }],
  ["key", { label: "Keys", colour: "#b78cff", decode: decodeKeyboard, part: "keyboard" }],
]);

/**
 * The names and labels of the chips that a board has.
 * @param {string | null} [fitted] as in `state`
 * @returns {[name: string, label: string][]}
 */
export function chipsOf(fitted) {
  const has = { keyboard: Boolean(fitted), cpu: Boolean(fitted) && fitted !== "keyboard" };
  return [...CHIPS].flatMap(([name, { label, part }]) =>
    (!part || has[part] ? [[name, label]] : []));
}
