// Keeps a canvas equal to a board's frame, or to a monitor's face, pixel for pixel.

import { sleep } from "../core/poll.js";
import { Type } from "../core/tables.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Bytes, Update } from "../core/wire.js" */

/**
 * @typedef {object} View what a picture is of
 * @property {string} monitor the monitor's arguments as a query, or "" for the frame itself
 * @property {number | null} frame its number; null for a still, which is of the connection's moment
 */

/** A change of mode loses the signal for a frame or two, which is not worth showing. */
const GRACE_MS = 500;
/** Each change of monitor costs a whole picture, so a knob that turns sends no more than this. */
const MONITOR_MS = 100;

/**
 * Sends "draw" after each update, "monitor" when another has been chosen, and "change" when
 * `state`, the canvas's size or the monitor that it shows has changed.
 */
export class Picture extends EventTarget {
  /** @type {"unknown" | "shown" | "absent"} */
  state = "unknown";
  /** The monitor that is chosen, as in a View. */
  monitor = "";
  /** @type {View} what the canvas shows, which follows `monitor` after a round trip */
  view = { monitor: "", frame: null };

  #connection;
  #watching = false;
  #isFrozen = false;
  /**
   * A small image usually decodes before a large one that came earlier, so updates queue here to
   * be drawn in the order of their arrival.
   */
  #queue = Promise.resolve();
  #graceTimer = 0;
  /** The monitor that was last asked for, and the one of the updates that now arrive. */
  #asked = "";
  #streamed = "";
  #isChangingMonitor = false;

  /**
   * @param {Connection} connection
   * @param {HTMLCanvasElement} canvas
   */
  constructor(connection, canvas) {
    super();
    this.canvas = canvas;
    this.#connection = connection;
    // An update is acknowledged once it is drawn, which paces the daemon to this browser. That must
    // not wait for an animation frame, because a hidden tab gets none.
    connection.onUpdate = (update, acknowledge) => {
      const view = { monitor: this.#streamed, frame: update.frame };
      this.#queue = this.#queue
        .then(() => this.#show(update, view))
        .then(acknowledge, (error) => this.#startOver(error));
    };
    connection.addEventListener("change", () => {
      if (this.#watching) this.#sendWatch();
    });
  }

  /**
   * The resource that has this picture as a file. Whatever fetches a picture asks here.
   * @param {Record<string, string>} [query]
   * @param {string} [clip] the name of a clip, for a moving one
   */
  resource(query, clip) {
    const name = clip ?? (this.monitor ? "monitor.png" : "frame.png");
    const all = [this.monitor, String(new URLSearchParams(query))].filter(Boolean).join("&");
    return all ? `${name}?${all}` : name;
  }

  /**
   * One change is under way at a time, and of those that wait only the last is sent.
   * @param {string} monitor as in a View
   */
  async setMonitor(monitor) {
    if (monitor === this.monitor) return;
    this.monitor = monitor;
    this.dispatchEvent(new Event("monitor"));
    if (this.#isChangingMonitor) return;
    this.#isChangingMonitor = true;
    while (this.#wantsUpdates && this.#connection.state === "connected" &&
        this.#asked !== this.monitor) {
      await this.#sendWatch();
      await sleep(MONITOR_MS);
    }
    this.#isChangingMonitor = false;
  }

  /**
   * While it is frozen it takes no updates, and only showStill() changes it.
   * @param {boolean} on
   */
  freeze(on) {
    if (on === this.#isFrozen) return;
    this.#isFrozen = on;
    clearTimeout(this.#graceTimer);
    if (this.#watching) this.#sendWatch();
  }

  /**
   * @param {ImageBitmap | null} image null if there is no frame; the caller closes it
   * @param {string} monitor the one that was chosen when the image was asked for
   */
  showStill(image, monitor) {
    if (image) this.#draw(image, [{ x: 0, y: 0, image }], { monitor, frame: null });
    else if (this.state !== "absent") this.#enter("absent");
  }

  /**
   * Starts or stops the updates. A picture that nobody can see is not watched, and so costs the
   * daemon nothing.
   * @param {boolean} on
   */
  watch(on) {
    if (on === this.#watching) return;
    this.#watching = on;
    this.#sendWatch();
  }

  get #wantsUpdates() {
    return this.#watching && !this.#isFrozen;
  }

  async #sendWatch() {
    const connection = this.#connection;
    if (connection.state !== "connected") return;
    const monitor = this.#asked = this.monitor;
    const reply = this.#wantsUpdates && monitor
      ? connection.request(Type.MONITOR, monitor)
      : connection.request(Type.WATCH, Uint8Array.of(Number(this.#wantsUpdates)));
    await reply.then(() => (this.#streamed = monitor), () => connection.reconnect());
  }

  /**
   * Later updates build on the one that was lost, and a new connection begins with a whole frame.
   * @param {unknown} error
   */
  #startOver(error) {
    console.error("An update could not be drawn:", error);
    this.#connection.reconnect();
  }

  /**
   * @param {Update} update
   * @param {View} view
   */
  async #show({ width, height, patches }, view) {
    if (this.#isFrozen) return;
    if (width === 0) {
      this.#lose();
      return;
    }
    clearTimeout(this.#graceTimer);
    const images = await Promise.all(
      patches.map(async ({ x, y, png }) => ({ x, y, image: await decodePng(png) })));
    if (!this.#isFrozen) this.#draw({ width, height }, images, view);
    for (const { image } of images) image.close();
  }

  /**
   * @param {{width: number, height: number}} size of the whole frame
   * @param {{x: number, y: number, image: ImageBitmap}[]} images
   * @param {View} view
   */
  #draw({ width, height }, images, view) {
    const isOther = view.monitor !== this.view.monitor;
    this.view = view;
    const resized = this.canvas.width !== width || this.canvas.height !== height;
    if (resized) Object.assign(this.canvas, { width, height });
    const context = this.canvas.getContext("2d", { alpha: false });
    for (const { image, x, y } of images) context?.drawImage(image, x, y);
    if (resized || isOther || this.state !== "shown") this.#enter("shown");
    this.dispatchEvent(new Event("draw"));
  }

  #lose() {
    clearTimeout(this.#graceTimer);
    if (this.state === "shown") {
      this.#graceTimer = setTimeout(() => this.#enter("absent"), GRACE_MS);
    } else {
      this.#enter("absent");
    }
  }

  /** @param {Picture["state"]} state */
  #enter(state) {
    this.state = state;
    this.dispatchEvent(new Event("change"));
  }
}

/**
 * A decode costs about a millisecond however small the image is, which is why the daemon sends few
 * patches. Without `colorSpaceConversion: "none"` a browser may change the frame's colours.
 * @param {Bytes} png
 */
export function decodePng(png) {
  const file = new Blob([png], { type: "image/png" });
  return createImageBitmap(file, { colorSpaceConversion: "none" });
}
