// The messages that the viewer sends and receives. See docs/test-authors/protocol.md.

import { Op, Wire } from "./tables.js";

const OUTCOME_SIZE = 21;

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */
/** @typedef {{x: number, y: number, png: Bytes}} Patch */
/**
 * @typedef {Record<"serial" | "frame" | "width" | "height", number> & {patches: Patch[]}} Update
 */
/** @typedef {{time: number, frames: number, read: Bytes}} Outcome */
/** @typedef {{kind: number, first: number, last: number}} Range what one breakpoint covers */
/** @typedef {{kind: number, address: number, pc: number, value: number, time: number}} Hit */

/** An ERROR message. */
export class Fault extends Error {
  /** @param {Bytes} payload */
  constructor(payload) {
    const view = viewOf(payload);
    const end = 8 + view.getUint16(6, true);
    super(new TextDecoder().decode(payload.subarray(8, end)));
    this.code = view.getUint16(0, true);
    this.where = view.getUint32(2, true);
    /** What was done before a run stalled or was interrupted. */
    this.outcome = payload.length > end ? decodeOutcome(payload.subarray(end)) : null;
  }
}

/** @param {Bytes} bytes */
function viewOf(bytes) {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/**
 * @param {number} type
 * @param {number} tag
 * @param {Uint8Array} payload
 */
export function encodeMessage(type, tag, payload) {
  const message = new Uint8Array(Wire.HEADER_SIZE + payload.length);
  const view = viewOf(message);
  view.setUint32(0, payload.length, true);
  view.setUint8(4, type);
  view.setUint16(6, tag, true);
  message.set(payload, Wire.HEADER_SIZE);
  return message;
}

/** @param {ArrayBuffer} message */
export function decodeMessage(message) {
  const view = new DataView(message);
  return {
    type: view.getUint8(4),
    tag: view.getUint16(6, true),
    payload: new Uint8Array(message, Wire.HEADER_SIZE),
  };
}

/**
 * The name is empty, which means the board in the socket's URL.
 * @param {string} token at most 255 characters of ASCII
 */
export function encodeHello(token) {
  const text = new TextEncoder();
  return Uint8Array.of(...text.encode("RSTR"), Wire.VERSION, 0, token.length,
    ...text.encode(token));
}

/** @param {Bytes} payload */
export function decodeJson(payload) {
  return JSON.parse(new TextDecoder().decode(payload));
}

/** @param {number} serial */
export function encodeSeen(serial) {
  const payload = new Uint8Array(4);
  viewOf(payload).setUint32(0, serial, true);
  return payload;
}

/**
 * @param {Bytes} payload
 * @returns {Update}
 */
export function decodeUpdate(payload) {
  const view = viewOf(payload);
  const patches = [];
  for (let left = view.getUint16(16, true), at = 18; left > 0; left--) {
    const end = at + 8 + view.getUint32(at + 4, true);
    patches.push({
      x: view.getUint16(at, true),
      y: view.getUint16(at + 2, true),
      png: payload.subarray(at + 8, end),
    });
    at = end;
  }
  return {
    serial: view.getUint32(0, true),
    frame: Number(view.getBigUint64(4, true)),
    width: view.getUint16(12, true),
    height: view.getUint16(14, true),
    patches,
  };
}

/**
 * @param {number} until
 * @param {number} n
 */
export function encodeRun(until, n) {
  const op = new Uint8Array(11);
  op.set([Op.RUN, until]);
  viewOf(op).setBigUint64(3, BigInt(n), true);
  return op;
}

/**
 * @param {number} x
 * @param {number} y
 */
export function encodePen(x, y) {
  return Uint8Array.of(Op.PEN, x, x >> 8, y, y >> 8);
}

/** @param {number} address */
export function encodeStart(address) {
  return Uint8Array.of(Op.START, 1, address, address >> 8);
}

/** @param {Range[]} ranges */
export function encodeBreakpoints(ranges) {
  return Uint8Array.from(
    ranges.flatMap(({ kind, first, last }) => [kind, first, first >> 8, last, last >> 8]));
}

/**
 * @param {Bytes} payload
 * @returns {Hit}
 */
export function decodeHit(payload) {
  const view = viewOf(payload);
  return {
    kind: view.getUint8(0),
    address: view.getUint16(1, true),
    pc: view.getUint16(3, true),
    value: view.getUint8(5),
    time: Number(view.getBigUint64(6, true)),
  };
}

/**
 * @param {number} code
 * @param {boolean} down
 */
export function encodeKey(code, down) {
  return Uint8Array.of(Op.KEY, Number(down), code);
}

/** @param {number[]} codes at most 65,535 */
export function encodeType(codes) {
  return Uint8Array.from([Op.TYPE, codes.length, codes.length >> 8, ...codes]);
}

/**
 * @param {Bytes} payload
 * @returns {Outcome}
 */
export function decodeOutcome(payload) {
  const view = viewOf(payload);
  return {
    time: Number(view.getBigUint64(0, true)),
    frames: Number(view.getBigUint64(8, true)),
    read: payload.subarray(OUTCOME_SIZE, OUTCOME_SIZE + view.getUint32(17, true)),
  };
}
