// A lab's hand-ins and earlier versions, each to be looked at and brought back.

import { button, hint, statusLine } from "../bench/parts/widgets.js";
import { ask, askForFile } from "../core/api.js";
import { make } from "../core/dom.js";
import { count, sentence, withUnixLines } from "../core/format.js";
import { points, when } from "./shapes.js";

/** @import { Receipt, Version } from "./shapes.js" */

export class History {
  #status = statusLine();
  #handIns = make("div", { id: "hand-ins" });
  #versions = make("div", { id: "drafts" });
  element = make("div", { class: "history" }, this.#status.element,
    make("h3", { class: "legend" }, "Handed in"), this.#handIns,
    make("h3", { class: "legend" }, "Versions of the draft"), this.#versions);

  #path;
  #bringBack;

  /**
   * @param {string} path of the student's lab, from the daemon's root
   * @param {(text: string, name: string) => void} bringBack
   */
  constructor(path, bringBack) {
    this.#path = path;
    this.#bringBack = bringBack;
  }

  async refresh() {
    const [given, saved] =
      await Promise.all([ask(`${this.#path}/hand-ins`), ask(`${this.#path}/versions`)]);
    const failure = given.failure ?? saved.failure;
    this.#status.say(failure ? sentence(failure) : "", true);
    if (failure) return;
    const { hand_ins: receipts } = /** @type {{hand_ins: Receipt[]}} */ (given.body);
    const { versions } = /** @type {{versions: Version[]}} */ (saved.body);
    this.#fill(this.#handIns, receipts.map((receipt) => ({
      path: `hand-ins/${receipt.number}`, name: `hand-in ${receipt.number}`,
      words: `${when(receipt.time, true)} · ${points(receipt)}${receipt.late ? " · late" : ""}`,
    })));
    this.#fill(this.#versions, versions.map(({ version, time, bytes }) => ({
      path: `versions/${version}`, name: `the text of ${when(time, true)}`,
      words: `${when(time, true)} · ${count(bytes, "byte")}`,
    })));
  }

  /**
   * An entry that stays is left as it is, since it may be open or have the focus.
   * @param {HTMLElement} list
   * @param {{path: string, name: string, words: string}[]} entries
   */
  #fill(list, entries) {
    const old = new Map([...list.children].map((each) => [each.getAttribute("data-entry"), each]));
    const items = entries.length === 0 ? [hint("None yet.")]
      : entries.map((entry) => old.get(entry.path + entry.words) ?? this.#item(entry));
    for (const each of old.values()) if (!items.includes(each)) each.remove();
    items.forEach((item, index) => {
      if (list.children[index] !== item) list.insertBefore(item, list.children[index] ?? null);
    });
  }

  /** @param {{path: string, name: string, words: string}} entry */
  #item({ path, name, words }) {
    const body = make("div");
    const item = make("details", { "data-entry": path + words }, make("summary", {}, words), body);
    item.addEventListener("toggle", async () => {
      if (!item.open || body.querySelector("pre")) return;
      const { failure, text } = await askForFile(`${this.#path}/${path}`);
      body.replaceChildren(...failure ? [hint(sentence(failure))] : [
        make("pre", { tabindex: "0" }, text),
        button("Bring this back", () => this.#bringBack(withUnixLines(text), name))]);
    });
    return item;
  }
}
