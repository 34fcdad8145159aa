// Says in words where the CPU and the beam are, and why they have stopped.

import { count, hexDigits } from "../../core/format.js";
import { isStopped } from "../../core/resources.js";
import { Breakpoint } from "../../core/tables.js";
import { nameOfPort } from "../editor/vocabulary.js";
import { isOnPort } from "./breakpoints.js";

/** @import { Cpu } from "../../core/resources.js" */
/** @import { Hit } from "../../core/wire.js" */
/** @import { Outline } from "../editor/language.js" */

/**
 * @param {Hit} hit
 * @param {string} place of the instruction that made the access
 */
function describeAccess({ kind, address, value }, place) {
  const byte = `${hexDigits(value)}H`;
  const reads = kind === Breakpoint.IN || kind === Breakpoint.READ;
  const target = isOnPort(kind) ? nameOfPort(address, reads) ?? `port ${hexDigits(address)}H`
    : `${hexDigits(address, 4)}H`;
  return `Breakpoint: ${place} ${reads ? `read ${byte} from` : `wrote ${byte} to`} ${target}. `;
}

/**
 * What to do with a text that has a program, while the board has no CPU.
 * @param {Outline} outline
 */
export function describeText({ isBare, lines }) {
  const starts = isBare || lines.some(({ isAssembler, verb, code }) =>
    (isAssembler ? verb === "end" && code !== verb : verb === "start"));
  return starts ? "Run the program to put it on the board."
    : 'Nothing starts this program. End it with its first label, as in "END main".';
}

/** @param {Cpu["beam"]} beam */
function describeBeam({ x, y, hblank, vblank }) {
  if (x !== null) return ` · beam at x ${x}, row ${y}`;
  return vblank || hblank ? ` · beam in ${vblank ? "vertical" : "horizontal"} blanking` : "";
}

/**
 * @param {Cpu} cpu
 * @param {string | null} clock
 * @param {Hit | null} hit the latest
 * @param {(address: number) => string} placeOf
 */
export function describeCpu(cpu, clock, hit, placeOf) {
  if (cpu.reset) return `The ${cpu.model} is held in reset. "END label" or "start" starts it.`;
  const place = placeOf(cpu.at.address);
  if (clock === "live") {
    return cpu.halted && !cpu.interrupts ? `Halted at ${place}, with interrupts disabled.`
      : `The ${cpu.model} is running.`;
  }
  const isHit = hit?.time === cpu.time;
  const isOnBreakpoint = isHit && hit.kind === Breakpoint.EXECUTE;
  const state = cpu.halted ? "Halted" : isOnBreakpoint && hit.pc === cpu.pc ? "Breakpoint"
    : { held: "Paused", past: "In the past" }[clock ?? ""] ?? "Standing";
  return (isHit && !isOnBreakpoint ? describeAccess(hit, placeOf(hit.pc)) : "") +
    `${state} at ${place}${describeBeam(cpu.beam)} · ${count(cpu.states, "state")}.` +
    (isStopped(clock) ? "" : ` The clock is ${clock}, so only a step or a run moves the board.`);
}
