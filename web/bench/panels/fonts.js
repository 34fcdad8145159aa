// The fonts that are in the board's memory, and one glyph line by line.

import { make } from "../../core/dom.js";
import { hex, hexDigits } from "../../core/format.js";
import { Memory } from "../../core/tables.js";
import { addArrowKeys, button, choice, hint, renderInto, statusLine } from "../parts/widgets.js";

/** @import { MakePanel } from "../bench.js" */
/** @typedef {{base: number, codes: number, lineBytes: number}} Font */

const LINES = 16;
const COLUMNS = 16;
export const VDG_BANK = 2;
const INK = "#e6e4dc";

/**
 * @param {number} bank
 * @returns {Font}
 */
function fontOf(bank) {
  return bank === VDG_BANK ? { base: Memory.VDG_FONT, codes: 256, lineBytes: 1 }
    : { base: Memory.TEXT_FONT + bank * 128 * LINES * 4, codes: 128, lineBytes: 4 };
}

/**
 * Each line's dots as it is stored, and from the left.
 * @param {Font} font
 * @param {number[]} bytes
 * @param {number} code
 */
function glyphOf({ lineBytes }, bytes, code) {
  return Array.from({ length: LINES }, (_, line) => {
    const at = (code * LINES + line) * lineBytes;
    const [low = 0, high = 0] = bytes.slice(at, at + lineBytes);
    const word = high << 8 | low;
    const dots = Array.from({ length: lineBytes === 1 ? 8 : 16 },
      (__, x) => Boolean(word >> (lineBytes === 1 ? 7 - x : x) & 1));
    return { word, dots };
  });
}

/**
 * @param {ReturnType<typeof glyphOf>} glyph
 * @param {number} width
 */
function drawGlyph(glyph, width) {
  const canvas = make("canvas", { width: String(width), height: String(LINES) });
  const context = canvas.getContext("2d");
  if (!context) return canvas;
  context.fillStyle = INK;
  glyph.forEach(({ dots }, y) => dots.forEach((lit, x) => lit && context.fillRect(x, y, 1, 1)));
  return canvas;
}

/**
 * @param {ReturnType<typeof glyphOf>} glyph
 * @param {number} width
 */
function spellGlyph(glyph, width) {
  return glyph.map(({ word, dots }, line) => make("div", {}, make("span", {}, String(line)),
    ...dots.slice(0, width).map((lit) => make("i", lit ? { class: "ink" } : {})),
    make("span", {}, hexDigits(word, dots.length / 4))));
}

/** @type {MakePanel} */
export function fontsPanel(bench) {
  /** @type {number | null} at first, the one in use */
  let bank = null;
  let code = 0x41;
  let width = 8;
  const sheet = make("div", { class: "glyphs well", role: "radiogroup", "aria-label": "Glyphs" });
  const large = make("div", { class: "glyph well" });
  const detail = statusLine();
  const banks = choice("Font", [["0", "Text bank 0"], ["1", "Text bank 1"], ["2", "VDG external"]],
    (value) => {
      bank = Number(value);
      bench.parts.pollNow();
    });
  addArrowKeys(sheet, COLUMNS);

  const showSheet = renderInto(sheet, (/** @type {[Font, number[]]} */ [font, bytes]) => {
    const glyphs = Array.from({ length: font.codes }, (_, each) => glyphOf(font, bytes, each));
    width = glyphs.flat().some(({ word }) => word > 0xff) ? 16 : 8;
    return glyphs.map((glyph, each) => button([drawGlyph(glyph, width)], () => {
      code = each;
      bench.parts.pollNow();
    }, { role: "radio", title: hex(each) }));
  });
  const showGlyph = renderInto(large,
    (/** @type {Parameters<typeof spellGlyph>} */ [glyph, dots]) => spellGlyph(glyph, dots));

  return {
    content: [banks.element, detail.element, make("div", { class: "fonts" }, sheet, large),
      hint("The VDG's own 64 characters are inside the chip, and not in memory.")],
    goTo({ glyph }) {
      if (glyph) ({ bank, code } = glyph);
    },
    async refresh() {
      bank ??= (await bench.connection.getJson("state")).shifter.bank;
      banks.set(String(bank));
      const font = fontOf(bank);
      const size = LINES * font.lineBytes;
      const bytes =
        [...await bench.connection.get(`memory?address=${font.base}&size=${font.codes * size}`)];
      code %= font.codes;
      showSheet([font, bytes]);
      showGlyph([glyphOf(font, bytes, code), width]);
      sheet.querySelectorAll("button").forEach((radio, each) => {
        radio.ariaChecked = String(each === code);
        radio.tabIndex = each === code ? 0 : -1;
      });
      detail.say(`Code ${hex(code)} is at ${hex(font.base + code * size, 6)}. ` +
        `Bit ${font.lineBytes === 1 ? 7 : 0} is the leftmost dot.`);
    },
  };
}
