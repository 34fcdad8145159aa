// A page of the board's memory, in hex and as characters.

import { make, write } from "../../core/dom.js";
import { clamp, hex, hexDigits, parseHex } from "../../core/format.js";
import { Memory } from "../../core/tables.js";
import { BANK_SIZE } from "../parts/decode.js";
import {
  button, hint, labelled, renderInto, statusLine, textField, toolbar,
} from "../parts/widgets.js";

/** @import { CpuRegisters, State } from "../../core/resources.js" */
/** @import { MakePanel } from "../bench.js" */

const PAGE = 256;
/** A row of 16 bytes needs this many CSS pixels. */
const WIDE = 540;
const BANK_START = 0xc000;
const RK_RAM_END = 0x8000;
const RK_ROM = 0xf800;

/** @param {State} state */
function screenStart({ mixer, ports, dma }) {
  if (mixer.source === "vdg") return ports.vdg_base % Memory.TEXT_FONT;
  return (mixer.source === "bitmap" ? ports.bitmap_base : dma.start) % Memory.TEXT_FONT;
}

/**
 * Where one of the CPU's addresses is in the board's memory.
 * @param {State} state
 * @param {number} address
 */
function fromCpu({ fitted, ports }, address) {
  return address < BANK_START || fitted === "radio86rk" ? address
    : address - BANK_START + ports.cpu_bank * BANK_SIZE;
}

/**
 * @param {State} state
 * @param {number} address in the board's memory
 */
function describeCpuView(state, address) {
  if (!state.cpu) return "";
  const seen = [address, BANK_START + address % BANK_SIZE].filter((at, index) =>
    (index === 1 || at < BANK_START) && fromCpu(state, at) === address);
  if (state.fitted === "radio86rk") {
    return address < RK_RAM_END ? " This is the CPU's RAM."
      : address >= RK_ROM && address <= 0xffff ? " This is the CPU's ROM."
        : " The CPU cannot reach this.";
  }
  return seen.length ? ` The CPU has this byte at ${seen.map((at) => hex(at, 4)).join(" and ")}.`
    : ` The CPU reaches this with cpu.bank at ${hex(Math.floor(address / BANK_SIZE))}.`;
}

/** @param {string} text */
function parseDecimal(text) {
  return /^\s*\d+\s*$/.test(text) ? Number(text) : NaN;
}

/**
 * @param {number} address
 * @param {number[]} bytes
 * @param {number} marked
 */
function makeRow(address, bytes, marked) {
  const cells = bytes.flatMap((byte, index) => [" ", make(address + index === marked ? "mark"
    : "span", byte ? {} : { class: "zero" }, hexDigits(byte))]);
  const characters = bytes.map((byte) => (byte < 32 || byte > 126 ? 0xb7 : byte));
  return make("div", {}, make("span", { class: "zero" }, `${hexDigits(address, 6)} `), ...cells,
    `  ${String.fromCharCode(...characters)}`);
}

/** @type {MakePanel} */
export function memoryPanel(bench) {
  /** @type {number | null} null follows the screen */
  let wanted = null;
  let address = 0;
  /** @type {State | null} */
  let state = null;
  const hexField = textField({ id: "address", size: "9" });
  const decimalField = textField({ id: "address-decimal", size: "8", inputmode: "numeric" });
  const dump = make("pre", { class: "dump well" });
  const complaint = statusLine();
  const region = hint();

  const fillFields = () => {
    hexField.value = hex(address, 6);
    decimalField.value = String(address);
    complaint.say("");
  };
  /** @param {number | null} to */
  const go = (to) => {
    wanted = to === null ? null : clamp(to, 0, Memory.SIZE - 1);
    address = wanted ?? address;
    fillFields();
    bench.parts.pollNow();
  };
  /** @type {(field: HTMLInputElement, parse: (text: string) => number, last: string) => void} */
  const listen = (field, parse, last) => field.addEventListener("change", () => {
    const typed = parse(field.value);
    if (typed < Memory.SIZE) go(typed);
    else complaint.say(`An address is a number from 0 to ${last}.`, true);
  });
  listen(hexField, parseHex, hex(Memory.SIZE - 1));
  listen(decimalField, parseDecimal, String(Memory.SIZE - 1));
  /** Not while one is typed in, nor while it holds a mistake that is complained of. */
  const mayFill = () => document.activeElement !== hexField &&
    document.activeElement !== decimalField && !complaint.element.textContent;

  /** @type {(label: string, pick: (cpu: CpuRegisters) => number) => HTMLButtonElement} */
  const toRegister = (label, pick) =>
    button(label, () => state?.cpu && go(fromCpu(state, pick(state.cpu))));
  const registers = make("div", { class: "choice", hidden: "" }, toRegister("PC", ({ pc }) => pc),
    toRegister("SP", ({ sp }) => sp), toRegister("HL", ({ h, l }) => h << 8 | l));

  const show = renderInto(dump, (/** @type {[number, number, number, number[]]} */ page) => {
    const [start, marked, columns, bytes] = page;
    return Array.from({ length: PAGE / columns }, (_, row) =>
      makeRow(start + row * columns, bytes.slice(row * columns, (row + 1) * columns), marked));
  });

  return {
    content: [
      toolbar(labelled("Hex address", hexField), labelled("Decimal", decimalField),
        make("div", { class: "choice" },
          button("←", () => go(address - PAGE), { "aria-label": "Page before" }),
          button("→", () => go(address + PAGE), { "aria-label": "Page after" })),
        make("div", { class: "choice" }, button("Screen", () => go(null)),
          button("Text font", () => go(Memory.TEXT_FONT)),
          button("VDG font", () => go(Memory.VDG_FONT))), registers),
      complaint.element, dump, region,
    ],
    goTo: (target) => target.address !== undefined && go(target.address),
    async refresh() {
      const now = state = await bench.connection.getJson("state");
      const screen = screenStart(now);
      registers.hidden = !now.cpu;
      const at = address = wanted ?? screen;
      if (parseHex(hexField.value) !== at && mayFill()) fillFields();
      const start = Math.min(at & ~15, Memory.SIZE - PAGE);
      const bytes = await bench.connection.get(`memory?address=${start}&size=${PAGE}`);
      show([start, at, dump.clientWidth < WIDE ? 8 : 16, [...bytes]]);
      write(region, (at >= Memory.VDG_FONT
        ? "The VDG's external font: 16 bytes a code, one for each line."
        : at >= Memory.TEXT_FONT ? "The text font: 64 bytes a code, 4 for each line."
          : `Display RAM. The screen starts at ${hex(screen, 6)}.`) + describeCpuView(now, at));
    },
  };
}
