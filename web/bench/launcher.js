// Opens the bench for its button, a link or a dropped file, and fetches its code on first use.

import { setParameter } from "../core/address.js";
import { find, setText, write } from "../core/dom.js";
import { findObstacle } from "../core/obstacle.js";
import { Role } from "../core/tables.js";

/** @import { Status } from "../core/resources.js" */
/** @import { Bench, Extras, Parts, Target } from "./bench.js" */

export class BenchLauncher {
  isOpen = false;
  /** @type {Promise<Extras>} the bench is not made before these have come */
  extras = Promise.resolve({});

  #parts;
  #button = find(document, "#bench-launcher", HTMLButtonElement);
  /** @type {Promise<Bench | null> | null} */
  #bench = null;
  /** @type {{panel?: string} | null} what was asked for when the bench's code failed to load */
  #failed = null;
  /** @type {Status | null} */
  #status = null;
  /** @type {number | null} */
  #role = null;

  /** @param {Parts} parts */
  constructor(parts) {
    this.#parts = parts;
    this.#button.addEventListener("click", () => (this.isOpen ? this.#close() : this.open()));
    find(document, "#start").addEventListener("click", () => this.open("console"));
    parts.connection.addEventListener("change", () => this.#followRole());
    this.#acceptDrops();
  }

  /**
   * @param {string} [panel] without it, the one that was open last
   * @param {Target} [target]
   */
  async open(panel, target) {
    const bench = await this.show(panel, target);
    bench?.bringIntoView();
    return bench;
  }

  /** Makes the bench, and leaves it open or closed. Null if its code does not come. */
  load() {
    return (this.#bench ??= this.#load());
  }

  /** @param {Status} status */
  async refresh(status) {
    this.#status = status;
    if (this.isOpen) await (await this.#bench)?.refresh(status);
  }

  /**
   * Opens it, and does not scroll to it.
   * @param {string} [panel]
   * @param {Target} [target]
   */
  async show(panel = this.#failed?.panel, target) {
    const bench = await (this.#bench ??= this.#load(panel, target));
    if (!bench) return null;
    this.#setOpen(true);
    bench.show(panel ?? bench.current ?? (this.#status?.clock ? "pipeline" : "console"), target);
    return bench;
  }

  /**
   * A browser may remember for the life of a page that a module failed to load. Then only a reload
   * helps. It loses nothing, as there is no bench yet, but must not be tried without a network.
   * @param {string} [panel]
   * @param {Target} [target]
   */
  async #load(panel, target) {
    this.#button.setAttribute("aria-busy", "true");
    setText(document, "#no-bench", "");
    const [code, extras] = await Promise.all([import("./bench.js").catch(() => null), this.extras]);
    if (!code && this.#failed && !target?.file && !await findObstacle(this.#parts.url)) {
      setParameter("bench", panel ?? "");
      location.reload();
      return null;
    }
    this.#button.removeAttribute("aria-busy");
    this.#failed = code ? null : { panel };
    if (code) return new code.Bench(this.#parts, extras);
    this.#bench = null;
    const name = this.#button.textContent;
    setText(document, "#no-bench", `Part of the page could not be loaded. Press ${name} to try ` +
      `again${target?.file ? ", and then drop the file once more" : ""}.`);
    return null;
  }

  async #close() {
    this.#setOpen(false);
    (await this.#bench)?.close();
  }

  /** @param {boolean} open */
  #setOpen(open) {
    this.isOpen = open;
    this.#button.ariaPressed = String(open);
    document.body.classList.toggle("bench-open", open);
  }

  #followRole() {
    const { state, role } = this.#parts.connection;
    if (state !== "connected" || role === this.#role) return;
    this.#role = role;
    document.body.classList.toggle("driver", role !== Role.WATCH);
    write(this.#button, role === Role.WATCH ? "Text" : "Bench");
    this.extras.then(({ guestPanel }) => guestPanel && write(this.#button, "Bench"));
    this.#button.hidden = false;
    const linked = new URLSearchParams(location.search).get("bench");
    if (linked !== null) this.show(linked || undefined);
  }

  #acceptDrops() {
    const sign = find(document, "#drop");
    /** @param {DragEvent} event */
    const accepts = (event) =>
      !this.#parts.connection.isWatcher && event.dataTransfer?.types.includes("Files");
    for (const type of /** @type {const} */ (["dragenter", "dragover"])) {
      document.addEventListener(type, (event) => {
        if (!accepts(event)) return;
        event.preventDefault();
        sign.hidden = false;
      });
    }
    // The sign covers the window, so to leave it is to leave the page.
    sign.addEventListener("dragleave", () => (sign.hidden = true));
    document.addEventListener("drop", (event) => {
      if (!accepts(event)) return;
      event.preventDefault();
      sign.hidden = true;
      const file = event.dataTransfer?.files[0];
      if (file) this.open(/\.(rast|asm|txt)$/i.test(file.name) ? "console" : "files", { file });
    });
  }
}
