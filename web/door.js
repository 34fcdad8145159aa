// The ways into the bench: its button, a link, a dropped file. Its code is fetched on first use.

import { find, write } from "./dom.js";
import { ROLE_WATCH } from "./wire.js";

/** @import { Bench, Parts, Target } from "./bench.js" */
/** @import { Status } from "./status.js" */

export class Door {
  isOpen = false;

  #parts;
  #button = find(document, "#door", HTMLButtonElement);
  /** @type {Promise<Bench> | null} */
  #bench = null;
  /** @type {Status | null} */
  #status = null;
  /** @type {number | null} */
  #role = null;

  /** @param {Parts} parts */
  constructor(parts) {
    this.#parts = parts;
    this.#button.addEventListener("click", () => (this.isOpen ? this.#close() : this.open()));
    find(document, "#start", HTMLElement).addEventListener("click", () => this.open("console"));
    parts.connection.addEventListener("change", () => this.#followRole());
    this.#takeDrops();
  }

  /**
   * @param {string} [panel] without it, the one that was open last
   * @param {Target} [target]
   */
  async open(panel, target) {
    const bench = await this.#show(panel, target);
    bench.bringIntoView();
  }

  /** @param {Status} status */
  async refresh(status) {
    this.#status = status;
    if (this.isOpen) await (await this.#bench)?.refresh(status);
  }

  /**
   * @param {string} [panel]
   * @param {Target} [target]
   */
  async #show(panel, target) {
    this.#bench ??= import("./bench.js").then(({ Bench }) => new Bench(this.#parts));
    const bench = await this.#bench;
    this.#setOpen(true);
    bench.show(panel ?? bench.current ?? (this.#status?.clock ? "pipeline" : "console"), target);
    return bench;
  }

  async #close() {
    this.#setOpen(false);
    (await this.#bench)?.close();
  }

  /** @param {boolean} open */
  #setOpen(open) {
    this.isOpen = open;
    this.#button.setAttribute("aria-pressed", String(open));
    document.body.classList.toggle("benched", open);
  }

  #followRole() {
    const { state, role } = this.#parts.connection;
    if (state !== "connected" || role === this.#role) return;
    this.#role = role;
    document.body.classList.toggle("driver", role !== ROLE_WATCH);
    write(this.#button, role === ROLE_WATCH ? "Text" : "Bench");
    this.#button.hidden = false;
    const linked = new URLSearchParams(location.search).get("bench");
    if (linked !== null) this.#show(linked || undefined);
  }

  #takeDrops() {
    const sign = find(document, "#drop", HTMLElement);
    /** @param {DragEvent} event */
    const takes = (event) =>
      this.#parts.connection.role !== ROLE_WATCH && event.dataTransfer?.types.includes("Files");
    for (const type of /** @type {const} */ (["dragenter", "dragover"])) {
      document.addEventListener(type, (event) => {
        if (!takes(event)) return;
        event.preventDefault();
        sign.hidden = false;
      });
    }
    // The sign covers the window, so to leave it is to leave the page.
    sign.addEventListener("dragleave", () => (sign.hidden = true));
    document.addEventListener("drop", (event) => {
      if (!takes(event)) return;
      event.preventDefault();
      sign.hidden = true;
      const file = event.dataTransfer?.files[0];
      if (file) this.open(/\.(rast|txt)$/i.test(file.name) ? "console" : "files", { file });
    });
  }
}
