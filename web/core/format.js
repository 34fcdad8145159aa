// Numbers and messages as the pages write and read them.

export const NOTHING = "—";

/** @type {[number, string][]} */
const RATES = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"]];

/** @param {number} hertz */
export function rate(hertz) {
  const [size, unit] = RATES.find(([least]) => hertz >= least) ?? [1, "Hz"];
  const figure = hertz / size;
  return `${figure < 1 ? figure.toPrecision(2) : figure.toFixed(size === 1 ? 2 : 3)} ${unit}`;
}

/**
 * @param {number} dots
 * @param {number} hertz the dot clock
 */
export function microseconds(dots, hertz) {
  return hertz > 0 ? `${((dots / hertz) * 1e6).toFixed(3)} µs` : NOTHING;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 1e-3) return `${Number((seconds * 1e6).toPrecision(3))} µs`;
  if (seconds < 1) return `${Number((seconds * 1000).toPrecision(3))} ms`;
  if (seconds < 60) return `${seconds.toFixed(1)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/**
 * @param {number} value
 * @param {number} digits
 */
export function hexDigits(value, digits = 2) {
  return value.toString(16).toUpperCase().padStart(digits, "0");
}

/**
 * @param {number} value
 * @param {number} digits
 */
export function hex(value, digits = 2) {
  return `0x${hexDigits(value, digits)}`;
}

/**
 * @param {number} n
 * @param {string} noun
 */
export function count(n, noun) {
  return `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
}

/**
 * A number in any spelling that scripts take, or NaN.
 * @param {string} text
 */
export function parseNumber(text) {
  const word = text.trim().replace(/^\$(.+)$|^([\da-f]+)h$/i, "0x$1$2");
  return /^(\d+|0x[\da-f]+|0b[01]+)$/i.test(word) ? Number(word) : NaN;
}

/**
 * A number in hex, with or without any of a script's marks for that, or NaN.
 * @param {string} text
 */
export function parseHex(text) {
  const [, digits = ""] = text.trim().match(/^(?:0x|\$)?([\da-f]+)h?$/i) ?? [];
  return parseInt(digits, 16);
}

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(value, most));

/** @param {string} text gets the line ends that the editor gives */
export function withUnixLines(text) {
  return text.replace(/\r\n?/g, "\n");
}

/**
 * The daemon's errors are written to follow a colon. A port's name keeps its small letter.
 * @param {string} message
 */
export function sentence(message) {
  const capitalised = message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
  return /[.?]$/.test(message) ? capitalised : `${capitalised}.`;
}

/**
 * The CSS colour of three DAC codes.
 * @param {number[]} codes
 */
export function colourOf(codes) {
  return `#${codes.map((code) => hexDigits(code * 17)).join("")}`;
}

/**
 * The names of the flags that are set.
 * @param {Record<string, unknown>} flags
 */
export function namesOf(flags) {
  return Object.entries(flags).filter(([, value]) => value)
    .map(([name, value]) => (value === true ? name : `${name} ${value}`)).join(", ") || "none";
}

/** @param {{x: number | null, y: number | null, hblank: boolean, vblank: boolean}} beam */
export function beamPlace({ x, y, hblank, vblank }) {
  if (x !== null) return `${x}, ${y}`;
  if (vblank) return "V blank";
  return hblank ? "H blank" : NOTHING;
}
