// The messages that the viewer sends and receives. See docs/protocol.md.

export const Type = Object.freeze({
  HELLO: 0x01,
  GET: 0x04,
  WATCH: 0x06,
  SEEN: 0x07,
  UPDATE: 0xfe,
  ERROR: 0xff,
});

export const NOT_FOUND = 6;

const VERSION = 1;
const HEADER_SIZE = 8;

/** @typedef {Uint8Array<ArrayBuffer>} Bytes */
/** @typedef {{x: number, y: number, png: Bytes}} Patch */
/** @typedef {{serial: number, width: number, height: number, patches: Patch[]}} Update */

/** An ERROR message. */
export class Fault extends Error {
  /** @param {Bytes} payload */
  constructor(payload) {
    const view = viewOf(payload);
    super(new TextDecoder().decode(payload.subarray(8, 8 + view.getUint16(6, true))));
    this.code = view.getUint16(0, true);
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
  const message = new Uint8Array(HEADER_SIZE + payload.length);
  const view = viewOf(message);
  view.setUint32(0, payload.length, true);
  view.setUint8(4, type);
  view.setUint16(6, tag, true);
  message.set(payload, HEADER_SIZE);
  return message;
}

/** @param {ArrayBuffer} message */
export function decodeMessage(message) {
  const view = new DataView(message);
  return {
    type: view.getUint8(4),
    tag: view.getUint16(6, true),
    payload: new Uint8Array(message, HEADER_SIZE),
  };
}

/** The name is empty, which means the board in the socket's URL, and so is the token. */
export function encodeHello() {
  return Uint8Array.of(...new TextEncoder().encode("RSTR"), VERSION, 0, 0);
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
    width: view.getUint16(12, true),
    height: view.getUint16(14, true),
    patches,
  };
}
