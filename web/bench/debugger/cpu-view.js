// The CPU beside the source: its registers, flags and interrupts, the stack and the disassembly.

import { make, write } from "../../core/dom.js";
import { hexDigits } from "../../core/format.js";
import { button, onChange, renderInto } from "../parts/widgets.js";

/** @import { Cpu, Instruction, StackWord } from "../../core/resources.js" */
/** @import { Bench } from "../bench.js" */
/** @typedef {{name: string, value: string, note?: string, changed: boolean}} Value */
/** @typedef {Instruction & {isPresent: boolean, stops: boolean}} CodeLine */

const STACK_SHOWN = 6;
const [CODE_BEFORE, CODE_SHOWN] = [2, 7];

/** @param {number} byte */
function character(byte) {
  return byte >= 0x20 && byte < 0x7F ? ` '${String.fromCharCode(byte)}'` : "";
}

/**
 * @param {Cpu} cpu
 * @returns {[name: string, value: string, note: string][]}
 */
function registersOf({ a, b, c, d, e, h, l, sp, pc, pointed, at }) {
  /** @type {(high: number, low: number) => string} */
  const pair = (high, low) => hexDigits(high << 8 | low, 4);
  /** @param {number} byte */
  const points = (byte) => `→ ${hexDigits(byte)}${character(byte)}`;
  return [
    ["A", hexDigits(a), `= ${a}${character(a)}`],
    ["BC", pair(b, c), points(pointed.bc)],
    ["DE", pair(d, e), points(pointed.de)],
    ["HL", pair(h, l), points(pointed.hl)],
    ["SP", hexDigits(sp, 4), ""],
    ["PC", hexDigits(pc, 4), at.address === pc ? at.label ?? "" : ""],
  ];
}

/**
 * @param {string} title
 * @param {Node[]} children
 */
export function section(title, ...children) {
  return make("details", { open: "" }, make("summary", { class: "legend" }, title), ...children);
}

/** @param {Cpu} cpu */
function describeInterrupts({ interrupts, pins }) {
  /** @type {(words: string, some: Cpu["pins"]) => string} */
  const list = (words, some) =>
    (some.length > 0 ? ` ${words}: ${some.map(({ name }) => name).join(", ")}.` : "");
  return `Interrupts are ${interrupts ? "enabled" : "disabled"}.` +
    list("Unmasked", pins.filter(({ masked, name }) => !masked && name !== "TRAP")) +
    list("Pending", pins.filter(({ pending, masked }) => pending && !masked)) +
    list("Pending but masked", pins.filter(({ pending, masked }) => pending && masked));
}

/**
 * @param {Bench} bench
 * @param {(address: number) => void} toggleAddress sets or clears a breakpoint
 */
export function cpuView(bench, toggleAddress) {
  const registers = make("dl", { id: "cpu-registers" });
  const flags = make("p", { id: "cpu-flags" });
  const interrupts = make("p", { id: "cpu-interrupts" });
  const stack = make("ol", { id: "cpu-stack" });
  const code = make("ol", { id: "cpu-code" });
  /** @type {Cpu | null} at the latest stop */
  let latest = null;
  /** @type {Cpu | null} at the stop before it */
  let earlier = null;

  const drawRegisters = renderInto(registers, (/** @type {Value[]} */ values) =>
    values.map(({ name, value, note, changed }) =>
      make("div", { "data-register": name }, make("dt", {}, name),
        make("dd", {}, make(changed ? "mark" : "b", {}, value), make("small", {}, note)))));

  const drawFlags = renderInto(flags, (/** @type {Value[]} */ values) =>
    values.map(({ name, value, changed }) =>
      make("span", {}, `${name} `, make(changed ? "mark" : "b", {}, value))));

  const drawStack = renderInto(stack, (/** @type {StackWord[]} */ words) =>
    words.map(({ address, value, call }) =>
      make("li", {}, make("small", {}, hexDigits(address, 4)), hexDigits(value, 4),
        call?.line ? bench.sourceLink(call.line, call.origin, call.instruction)
          : call && make("span", {}, call.instruction))));

  const drawCode = onChange((/** @type {CodeLine[]} */ lines) => {
    const focused = [...code.querySelectorAll("button")]
      .findIndex((each) => each === document.activeElement);
    code.replaceChildren(...lines.map(({ address, bytes, instruction, isPresent, stops }) => {
      const digits = hexDigits(address, 4);
      const toggle = button(digits, () => toggleAddress(address),
        { "aria-pressed": String(stops), "aria-label": `Stop at ${digits}` });
      const title = bytes.map((byte) => hexDigits(byte)).join(" ");
      return make("li", { "aria-current": String(isPresent) }, toggle,
        make("span", { title }, instruction));
    }));
    code.querySelectorAll("button")[focused]?.focus();
  });

  return {
    sections: [section("Registers", registers, flags, interrupts), section("Disassembly", code),
      section("Stack", stack)],
    /**
     * @param {Cpu} cpu
     * @param {boolean} isStill only then is what has changed since the last stop marked
     * @param {(address: number) => boolean} hasBreakpoint
     */
    draw(cpu, isStill, hasBreakpoint) {
      if (isStill && (cpu.states !== latest?.states || cpu.pc !== latest.pc)) {
        [earlier, latest] = [latest, cpu];
      }
      const before = (isStill && earlier) || cpu;
      const old = registersOf(before);
      drawRegisters(registersOf(cpu).map(([name, value, note], index) =>
        ({ name, value, note, changed: name !== "PC" && value !== old[index]?.[1] })));
      drawFlags(Object.entries(cpu.flags).map(([name, set]) =>
        ({ name, value: set ? "1" : "0", changed: set !== Reflect.get(before.flags, name) })));
      write(interrupts, describeInterrupts(cpu));
      drawStack(cpu.stack.slice(0, STACK_SHOWN));
      const present = cpu.disassembly.findIndex(({ address }) => address === cpu.at.address);
      const first = Math.max(0, present - CODE_BEFORE);
      drawCode(cpu.disassembly.slice(first, first + CODE_SHOWN).map((each) => ({
        ...each, isPresent: isStill && each.address === cpu.at.address,
        stops: hasBreakpoint(each.address),
      })));
    },
  };
}
