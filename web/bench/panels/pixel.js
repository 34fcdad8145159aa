// Where did this pixel come from? Each step from the byte in memory to the colour.

import { make } from "../../core/dom.js";
import { colourOf, hex, hexDigits, namesOf, sentence } from "../../core/format.js";
import { isStopped } from "../../core/resources.js";
import { Fault } from "../../core/wire.js";
import { button, labelled, renderInto, statusLine, textField, toolbar } from "../parts/widgets.js";
import { VDG_BANK } from "./fonts.js";

/** @import { Flags, Instruction } from "../../core/resources.js" */
/** @import { Bench, MakePanel, Target } from "../bench.js" */

/**
 * @typedef {{address: number | null, byte: number | null}} Fetched
 * @typedef {Record<"bank" | "line" | "address" | "dots" | "bit", number>} FontLine
 * @typedef {Fetched & Record<"row" | "line" | "video" | "column" | "dot" | "width", number> &
 *   {kind?: string, attributes: Flags, pins: Flags, cursor: boolean, font?: FontLine}} TextDot
 * @typedef {Record<"code" | "line" | "dots" | "bit", number> &
 *   {kind: "internal" | "external" | "none", address: number | null}} VdgFontLine
 * @typedef {Fetched & Record<"x" | "y" | "dot" | "line", number> &
 *   {color: string, border: boolean, mode: string, pins: Flags, font?: VdgFontLine}} VdgDot
 * @typedef {Record<"x" | "y" | "frame" | "input" | "index" | "read_mask" | "blink_mask", number> &
 *   {source: string, table: string, blink_off: boolean, codes: number[], text?: TextDot,
 *   complete: boolean, vdg?: VdgDot, bitmap?: Fetched & {x: number, y: number},
 *   writer?: Writer | null}} Pixel
 * @typedef {Instruction & {kind: "cpu" | "program" | "client" | "none" | "unknown",
 *   push?: boolean}} Writer
 *
 * @typedef {object} Step
 * @property {string} stage
 * @property {string} fact
 * @property {string} [detail]
 * @property {string} [code] a line of the program
 * @property {[panel: string, target: Target]} [link]
 * @property {{bits: boolean[], at: number}} [dots] a line of a glyph, from the left
 * @property {string} [colour]
 */

const VDG_CELL_DOTS = 8;
const VDG_FONTS = {
  internal: "The VDG's own", external: "External", none: "None is fitted, so the byte itself",
};

const WRITERS = {
  client: "A script or a client stored the byte",
  none: "Nothing has written the byte since power-on",
  unknown: "The byte was fetched before this frame, and has been overwritten",
};

/**
 * @param {Pixel} pixel
 * @returns {Step[]}
 */
function writerSteps({ writer }) {
  if (!writer) return [];
  const { kind, address, instruction, label, line, origin, source } = writer;
  if (kind !== "cpu" && kind !== "program") return [{ stage: "Writer", fact: WRITERS[kind] }];
  const place = `${hexDigits(address, 4)}${label ? ` (${label})` : ""}`;
  const did = writer.push ? "pushed the byte on the stack" : "wrote the byte";
  const fact = kind === "cpu" ? `${instruction} at ${place} ${did}`
    : `The byte is part of the program, at ${place}`;
  if (line === null) return [{ stage: "CPU", fact, detail: "There is no source for that address" }];
  return [{
    stage: `Line ${line}`, fact, code: source?.trim() ?? "", detail: origin ? `In ${origin}` : "",
    link: ["console", { line, origin }],
  }];
}

/**
 * @param {Fetched} fetched
 * @returns {Step[]}
 */
function memorySteps({ address, byte }) {
  if (address === null || byte === null) return [];
  return [{
    stage: "Memory", fact: `Byte ${hex(byte)} at ${hex(address, 6)}`, link: ["memory", { address }],
    detail: `Address ${address}, bits ${byte.toString(2).padStart(8, "0")}`,
  }];
}

/**
 * @param {TextDot} text
 * @returns {Step[]}
 */
function textSteps(text) {
  const { row, line, column, kind, byte, font, dot, video } = text;
  if (!kind) return [{ stage: "8275", fact: `Row ${row}, between cells: VIDEO is ${video}` }];
  // `dot` counts the font's dots, and `width` the screen's.
  const width = text.pins.DW ? text.width / 2 : text.width;
  const place = `Dot ${dot} of ${width}${text.pins.DW ? ", each drawn twice" : ""}`;
  const code = (byte ?? 0) & 0x7f;
  const letter = font && code > 32 && code < 127 ? ` “${String.fromCharCode(code)}”` : "";
  /** @type {Step[]} */
  const fontSteps = !font ? [] : [{
    stage: "Font", fact: `Bank ${font.bank}, line ${font.line}: bit ${dot} is ${font.bit}`,
    detail: `${hex(font.dots, 4)} at ${hex(font.address, 6)}`,
    dots: { bits: Array.from({ length: width }, (_, x) => Boolean(font.dots >> x & 1)), at: dot },
    link: ["fonts", { glyph: { bank: font.bank, code } }],
  }];
  return [...memorySteps(text), {
    stage: "8275", fact: `Column ${column}, row ${row}, line ${line}: ${kind}${letter}`,
    detail: `Attributes: ${namesOf(text.attributes)}${text.cursor ? ". The cursor is here" : ""}`,
    link: ["registers", { chip: "crtc" }],
  }, ...fontSteps, {
    stage: "82731", fact: `${place}: VIDEO is ${video}, ${video ? "ink" : "paper"}`,
    detail: `Pins set: ${namesOf(text.pins)}`, link: ["registers", { chip: "shifter" }],
  }];
}

/**
 * @param {VdgDot} vdg
 * @returns {Step[]}
 */
function vdgFontSteps({ font, dot }) {
  if (!font) return [];
  const { kind, code, line, address, dots, bit } = font;
  const last = VDG_CELL_DOTS - 1; // the bit that is drawn first
  return [{
    stage: "Font", fact: `${VDG_FONTS[kind]}, line ${line}: bit ${last - dot} is ${bit}`,
    detail: `${hex(dots)} ${address === null ? `for code ${hex(code)}` : `at ${hex(address, 6)}`}`,
    dots: {
      bits: Array.from({ length: VDG_CELL_DOTS }, (_, x) => Boolean(dots >> (last - x) & 1)),
      at: dot,
    },
    ...address === null ? {} : { link: ["fonts", { glyph: { bank: VDG_BANK, code } }] },
  }];
}

/**
 * @param {VdgDot} vdg
 * @returns {Step[]}
 */
function vdgSteps(vdg) {
  const { border, color, x, y, mode, dot, line } = vdg;
  // In graphics there are no cells to have lines.
  const place = `Dot ${dot} of the byte${border || vdg.pins.AG ? "" : `, line ${line}`}`;
  return [...memorySteps(vdg), ...vdgFontSteps(vdg), {
    stage: "M5C6847", link: ["registers", { chip: "vdg" }],
    fact: `${border ? "The border" : place}: ${color}`,
    detail: border ? "" : `At ${x}, ${y} of its area, in ${mode}. Pins set: ${namesOf(vdg.pins)}`,
  }];
}

/**
 * The steps of the source that shows. What an overlay hides is left out.
 * @param {Pixel} pixel
 * @returns {Step[]}
 */
function sourceSteps({ source, text, vdg, bitmap }) {
  if (source === "text" && text) return textSteps(text);
  if (source === "vdg" && vdg) return vdgSteps(vdg);
  if (source === "bitmap" && bitmap) {
    return [...memorySteps(bitmap), { stage: "Bitmap", fact: `Pixel ${bitmap.x}, ${bitmap.y}` }];
  }
  const fact = {
    cursor: "The LM1882's cursor", text: "Outside the text window", blank: "A blanked half line",
  }[source] ?? "None: board.source gives colour 0";
  return [{ stage: "Source", fact }];
}

/**
 * @param {Pixel} pixel
 * @returns {Step[]}
 */
function colourSteps(pixel) {
  const { table, input, index, codes: [red, green, blue] } = pixel;
  const colour = colourOf(pixel.codes);
  const shown = { stage: "Screen", fact: colour, colour };
  if (pixel.source === "blank") return [shown];
  const overlay = table === "overlay";
  return [{
    stage: "Masks", fact: `${overlay ? "OLD" : "PD"} ${hex(input)} → index ${hex(index)}`,
    detail: `Read mask ${hex(pixel.read_mask)}, blink mask ${hex(pixel.blink_mask)}` +
      (pixel.blink_off && pixel.blink_mask !== (overlay ? 3 : 0xff) ? ", blinked off" : ""),
    link: ["registers", { chip: "dac" }],
  }, {
    stage: overlay ? "Overlay" : "Palette", link: ["palette", { entry: { table, index } }],
    fact: `Entry ${hex(index)}: red ${red}, green ${green}, blue ${blue}`,
  }, shown];
}

/**
 * @param {Bench} bench
 * @param {Step} step
 */
function makeStep(bench, { stage, fact, detail, code, link, dots, colour }) {
  const swatch = colour && make("span", { class: "swatch" });
  if (swatch) swatch.style.background = colour;
  const glyphLine = dots && make("span", { class: "dots" }, ...dots.bits.map((ink, x) =>
    make("i", { class: `${ink ? "ink" : ""} ${x === dots.at ? "at" : ""}` })));
  const name = link ? button(stage, () => bench.show(...link)) : make("span", {}, stage);
  return make("li", {}, name, make("div", {}, make("b", {}, swatch, fact),
    code && make("code", {}, code), make("small", {}, detail), glyphLine));
}

/** @type {MakePanel} */
export function pixelPanel(bench) {
  const x = textField({ id: "pixel-x", type: "number", min: "0", value: "0" });
  const y = textField({ id: "pixel-y", type: "number", min: "0", value: "0" });
  const chain = make("ol", { class: "chain" });
  const result = statusLine();
  /** @type {{x: number, y: number} | null} the last place that the daemon took */
  let found = null;
  const pen = button("Light pen here", () => found && bench.stepper.firePen(found),
    { class: "drives" });
  const trace = button("Trace this row", () => found && bench.show("analyser", { row: found.y }));
  const when = button("When did it last change?",
    () => found && bench.parts.timeline.findChange(found), { id: "pixel-when" });
  when.hidden = !bench.drives;
  const show = renderInto(chain,
    (/** @type {Step[]} */ steps) => steps.map((step) => makeStep(bench, step)));
  for (const field of [x, y]) field.addEventListener("input", bench.parts.pollNow);

  return {
    content: [make("h2", {}, "Where did this pixel come from?"),
      toolbar(labelled("x", x), labelled("y", y), when, trace, pen), result.element, chain],
    goTo({ pixel }) {
      if (!pixel) return;
      x.valueAsNumber = pixel.x;
      y.valueAsNumber = pixel.y;
    },
    async refresh({ clock }) {
      try {
        const query = { x: x.value || "0", y: y.value || "0" };
        // A paused board shows the frame under way, as far as it is drawn, but not on a monitor.
        const isUnderWay = isStopped(clock) && bench.parts.monitor.isIdeal;
        const pixel = await bench.connection
          .getJson("pixel", isUnderWay ? { ...query, frame: "latest" } : query);
        found = pixel;
        show([...writerSteps(pixel), ...sourceSteps(pixel), ...colourSteps(pixel)]);
        const frame = pixel.complete ? "the last whole frame" : "the frame under way";
        result.say(`Pixel ${pixel.x}, ${pixel.y} of ${frame}, as it was drawn.`);
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        found = null;
        show([]);
        result.say(sentence(error.message), true);
      }
      for (const each of [when, trace]) each.ariaDisabled = String(!found);
      pen.ariaDisabled = String(!found || clock === "past");
      bench.stepper.pointer.mark(found);
    },
  };
}
