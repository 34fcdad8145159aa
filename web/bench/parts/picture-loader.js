// Puts a picture file on the board. The daemon fits it to the mode: see docs/students/pictures.md.

import { make } from "../../core/dom.js";
import { explain, readInfo } from "../../core/resources.js";
import { PictureOption, Type, Wire } from "../../core/tables.js";
import { decodeJson } from "../../core/wire.js";
import { button, filePicker, hint, toolbar } from "./widgets.js";

/** @import { Connection } from "../../core/connection.js" */
/**
 * The reply to PICTURE.
 * @typedef {{source: string, width: number, height: number, colors: number, exact: boolean}} Fit
 */

/** The longer side of a picture that the browser has to turn into PNG. */
const CONVERTED_SIDE_MAX = 1600;
const PNG_SIGNATURE = "137,80,78,71,13,10,26,10";

const OPTIONS = /** @type {const} */ ([
  ["dither", PictureOption.DITHER, "Dither"],
  ["keep", PictureOption.KEEP, "Keep the colours"],
  ["crop", PictureOption.CROP, "Crop to fill"],
]);

/** @param {File} file */
export function isPicture({ type, name }) {
  return type.startsWith("image/") || /\.png$/i.test(name);
}

/**
 * A PNG file goes as it is, since a canvas might change its colours. A camera's JPEG, or anything
 * else that the browser can show, is converted.
 * @param {File} file
 * @returns {Promise<Uint8Array | null>} null if the browser cannot read it
 */
async function pngOf(file) {
  try {
    const isPng = new Uint8Array(await file.slice(0, 8).arrayBuffer()).join() === PNG_SIGNATURE;
    if (isPng) return new Uint8Array(await file.slice(0, Wire.PICTURE_MAX + 1).arrayBuffer());
    const image = await createImageBitmap(file);
    const scale = Math.min(1, CONVERTED_SIDE_MAX / Math.max(image.width, image.height));
    const canvas = make("canvas");
    canvas.width = Math.ceil(image.width * scale);
    canvas.height = Math.ceil(image.height * scale);
    const context = canvas.getContext("2d");
    if (context) context.imageSmoothingQuality = "high";
    context?.drawImage(image, 0, 0, canvas.width, canvas.height);
    image.close();
    /** @type {Blob | null} */
    const png = await new Promise((resolve) => canvas.toBlob(resolve));
    return png && new Uint8Array(await png.arrayBuffer());
  } catch {
    return null;
  }
}

/**
 * @param {Fit} fit
 * @param {string} [clock]
 */
function describe({ width, height, colors, exact }, clock) {
  const how = exact ? "It is shown exactly, on" : "It was fitted to";
  const when = clock === "live" ? "" : " Run two frames to see it.";
  return `${how} ${width} × ${height} pixels, in ${colors} colour${colors > 1 ? "s" : ""}.${when}`;
}

/**
 * Its `controls` are two cells of the Files panel's grid, and then a whole row.
 * @param {Connection} connection
 * @param {(text: string, failed?: boolean) => void} say
 */
export function pictureLoader(connection, say) {
  const options = OPTIONS.map(([name, bit, label]) =>
    ({ bit, label, box: make("input", { type: "checkbox", name }) }));
  /** @type {File | null} */
  let latest = null;

  /**
   * @param {File} file
   * @param {number} bits of PictureOption
   */
  const send = async (file, bits) => {
    /** @param {string} why */
    const refuse = (why) => say(`${file.name} was not loaded. ${why}`, true);
    say(`Loading ${file.name}…`);
    const png = await pngOf(file);
    if (!png) return refuse("The browser cannot read it as a picture.");
    if (png.length > Wire.PICTURE_MAX) return refuse("A PNG file may have at most 16 MiB.");
    const payload = new Uint8Array(1 + png.length);
    payload[0] = bits;
    payload.set(png, 1);
    try {
      const [reply, info] = await connection.withSide(
        (side) => Promise.all([side.request(Type.PICTURE, payload), readInfo(side)]));
      return say(`Loaded ${file.name}. ${describe(decodeJson(reply), info?.clock)}`);
    } catch (error) {
      return refuse(explain(error));
    }
  };

  // One after another, or a large picture might land on top of a small one that came later.
  let queue = Promise.resolve();
  /** @param {File} file */
  const load = (file) => {
    latest = file;
    again.hidden = false;
    const bits = options.reduce((sum, { bit, box }) => sum | (box.checked ? bit : 0), 0);
    queue = queue.then(() => send(file, bits)).catch(reportError);
  };

  const again =
    button("Load it again", () => latest && load(latest), { id: "picture-again", hidden: "" });
  const picker = filePicker(load, { id: "picture-file", accept: "image/*" });

  return {
    load,
    controls: [
      button("Load a picture…", () => picker.click(), { id: "load-picture" }),
      hint("It is fitted to the bitmap or the VDG's graphics, over the screen's memory and the " +
        "DAC's colours. You can drop one too."),
      toolbar(...options.map(({ box, label }) => make("label", {}, box, label)), again, picker),
    ],
  };
}
