// The monitor that this page looks through: its settings, which the page's address keeps, what the
// daemon says of its lock, and the way between a place on its face and a pixel of the frame.

import { setParameter } from "../core/address.js";
import { nullIfFailed } from "../core/resources.js";
import { Limit } from "../core/tables.js";
import { Fault } from "../core/wire.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Picture, View } from "./picture.js" */

/**
 * @typedef {object} Settings each has the name that it has in a link
 * @property {string} monitor a key of MONITORS
 * @property {number} h_hold in percent
 * @property {number} v_hold
 * @property {boolean} phase
 * @property {string} phosphor one of PHOSPHORS
 * @property {boolean} scanlines
 *
 * @typedef {{x: number, y: number}} Point
 * @typedef {Point & {width: number, height: number}} Box
 *
 * @typedef {object} MonitorReport the resource `monitor`
 * @property {boolean} signal
 * @property {boolean} out_of_range
 * @property {boolean} h_lock
 * @property {boolean} v_lock
 * @property {"rgb" | "composite" | "none"} color
 * @property {Box} visible
 * @property {{width: number, height: number, picture: Box} | null} face
 * @property {string} message
 * @property {Point | null} [pixel]
 */

const MONITORS = new Map([["ideal", "Ideal"], ["ntsc", "NTSC"], ["pal", "PAL"], ["vga", "VGA"]]);
const PHOSPHORS = ["colour", "green", "amber"];
const HOLD_MAX = Limit.HOLD_PERCENT;
/** @type {Settings} */
const DEFAULTS = {
  monitor: "ideal", h_hold: 0, v_hold: 0, phase: false, phosphor: "colour", scanlines: false,
};
/** Browsers limit how often a page may change its address, and a knob turns faster than that. */
const ADDRESS_MS = 300;

/**
 * What is wrong in a link keeps its default, and gets a sentence.
 * @param {URLSearchParams} link
 */
function readLink(link) {
  /** @type {string[]} */
  const mistakes = [];
  /** @type {(name: string, known: string[]) => string} */
  const word = (name, known) => {
    const [usual = ""] = known;
    const text = link.get(name) ?? usual;
    const value = text.toLowerCase().replace("color", "colour");
    if (known.includes(value)) return value;
    mistakes.push(`There is no ${name} “${text}”; there are ${known.join(", ")}.`);
    return usual;
  };
  /** @param {string} name */
  const hold = (name) => {
    const percent = Number(link.get(name));
    if (Math.abs(percent) <= HOLD_MAX) return Math.round(percent * 100) / 100;
    mistakes.push(
      `${name} is a percentage from -${HOLD_MAX} to ${HOLD_MAX}, not “${link.get(name)}”.`);
    return 0;
  };
  /** @param {string} name */
  const flag = (name) => link.get(name) === "" || word(name, ["0", "1"]) === "1";
  /** @type {Settings} */
  const settings = {
    monitor: word("monitor", [...MONITORS.keys()]), h_hold: hold("h_hold"), v_hold: hold("v_hold"),
    phase: flag("phase"), phosphor: word("phosphor", PHOSPHORS), scanlines: flag("scanlines"),
  };
  return { settings, mistake: mistakes.join(" ") };
}

/**
 * A few words for what is wrong, or "" if nothing is.
 * @param {MonitorReport | null} report
 */
export function troubleOf(report) {
  if (!report?.signal || !report.message) return "";
  const { out_of_range: isOut, h_lock: h, v_lock: v, color } = report;
  return isOut ? "out of range"
    : !h && !v ? "no lock"
    : !h ? "no horizontal lock"
    : !v ? "no vertical lock"
    : color === "none" ? "no colour" : "retrace shows";
}

/** Sends "change" when its settings have changed, and after each reading. */
export class Monitor extends EventTarget {
  settings = DEFAULTS;
  /** What was wrong with the link, until a setting is next changed. */
  mistake = "";
  /** @type {MonitorReport | null} the latest, which may be from before a knob was turned */
  report = null;

  #connection;
  #picture;
  #reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");
  /** The arguments that `report` was read with. */
  #reported = "";
  /** Where a lab has a monitor of its own, the address must name even the ideal one. */
  #hasSuggestion = false;
  #addressTimer = 0;

  /**
   * @param {Connection} connection
   * @param {Picture} picture
   */
  constructor(connection, picture) {
    super();
    this.#connection = connection;
    this.#picture = picture;
    Object.assign(this, readLink(new URLSearchParams(location.search)));
    this.#reducedMotion.addEventListener("change", () => this.#apply());
    this.#apply();
  }

  get isIdeal() {
    return this.settings.monitor === "ideal";
  }

  get name() {
    return MONITORS.get(this.settings.monitor) ?? "";
  }

  /** Whether a picture that would roll or tear is held still. */
  get isFrozen() {
    return this.#reducedMotion.matches;
  }

  /** @param {Partial<Settings>} change another type of monitor comes with its holds centred */
  set(change) {
    const isOther = (change.monitor ?? this.settings.monitor) !== this.settings.monitor;
    this.settings = { ...this.settings, ...isOther && { h_hold: 0, v_hold: 0 }, ...change };
    this.mistake = "";
    if (isOther) this.report = null;
    this.#apply();
    clearTimeout(this.#addressTimer);
    if (isOther) this.#writeAddress();
    else this.#addressTimer = setTimeout(() => this.#writeAddress(), ADDRESS_MS);
  }

  /**
   * Takes a link's settings. The user's phosphor and scan lines stay unless it names them.
   * @param {URLSearchParams} link
   */
  follow(link) {
    const { settings, mistake } = readLink(link);
    if (!link.has("phosphor")) settings.phosphor = this.settings.phosphor;
    if (!link.has("scanlines")) settings.scanlines = this.settings.scanlines;
    this.set(settings);
    this.mistake = mistake;
    this.dispatchEvent(new Event("change"));
  }

  /** @param {URLSearchParams} link followed unless the page's address names a monitor */
  suggest(link) {
    this.#hasSuggestion = true;
    if (!new URLSearchParams(location.search).has("monitor")) this.follow(link);
  }

  /** Reads the report. It is for each poll, and asks nothing for the ideal picture. */
  async refresh() {
    const asked = this.#picture.monitor;
    const type = this.settings.monitor;
    if (!asked) return;
    const report = await this.#connection.getJson("monitor", asked).catch(nullIfFailed);
    if (type !== this.settings.monitor) return;
    this.report = report;
    this.#reported = asked;
    this.dispatchEvent(new Event("change"));
  }

  /**
   * The pixel of the frame that was drawn at a place on a face. Fails as a request does.
   * @param {Point} place
   * @param {View} view what the canvas showed when the place was pointed at
   * @returns {Promise<Point | null>} null where the video was blanked
   */
  async pixelAt({ x, y }, { monitor, frame }) {
    const query = `${monitor}&x=${x}&y=${y}`;
    const stands = frame === null || this.isFrozen || this.#lockedReport();
    // A face that moves has gone on since, so it is looked up in the past. A guest may not do that,
    // and the frame may be out of reach.
    const report = await this.#connection
      .getJson("monitor", stands ? query : `${query}&at=frame:${frame}`).catch((error) => {
        if (stands || !(error instanceof Fault)) throw error;
        return this.#connection.getJson("monitor", query);
      });
    return report.pixel ?? null;
  }

  /**
   * Where a point of the frame is on the canvas, from 0 to 1 each way.
   * @param {Point} point in the frame's pixels, the first of which has its middle at 0.5
   * @param {{width: number, height: number}} frame its size
   * @returns {Point | null} null if it is off the face, or the picture does not stand still
   */
  placeOf({ x, y }, frame = this.#picture.canvas) {
    const { canvas: { width, height }, view } = this.#picture;
    if (!view.monitor) return { x: x / frame.width, y: y / frame.height };
    const { visible, face } = this.#lockedReport() ?? {};
    if (!visible || !face) return null;
    const across = (x - visible.x) / visible.width;
    const down = (y - visible.y) / visible.height;
    if (!(across >= 0 && across <= 1 && down >= 0 && down <= 1)) return null;
    return {
      x: (face.picture.x + across * face.picture.width) / width,
      y: (face.picture.y + down * face.picture.height) / height,
    };
  }

  /** The report, if it is about the face that is shown and that is locked. */
  #lockedReport() {
    const { report } = this;
    const { canvas, view } = this.#picture;
    const isShown = this.#reported === view.monitor &&
      report?.face?.width === canvas.width && report.face.height === canvas.height;
    return isShown && report.h_lock && report.v_lock ? report : null;
  }

  #apply() {
    const { monitor: type, h_hold, v_hold, phase } = this.settings;
    const given = Object.entries({ h_hold, v_hold, phase, frozen: this.isFrozen })
      .filter(([, value]) => value).map(([name, value]) => `&${name}=${Number(value)}`);
    this.#picture.setMonitor(this.isIdeal ? "" : `type=${type}${given.join("")}`);
    this.dispatchEvent(new Event("change"));
  }

  #writeAddress() {
    for (const name of /** @type {(keyof Settings)[]} */ (Object.keys(DEFAULTS))) {
      const value = this.settings[name];
      const isNamed = (name === "monitor" && this.#hasSuggestion) ||
        (!this.isIdeal && value !== DEFAULTS[name]);
      setParameter(name, isNamed ? String(value === true ? 1 : value) : null);
    }
  }
}
