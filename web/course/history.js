// A lab's hand-ins and earlier versions, each to be looked at and brought back.

import { button, hint, statusLine } from "../bench/parts/widgets.js";
import { ask, askForFile } from "../core/api.js";
import { arrange, make } from "../core/dom.js";
import { count, sentence, withUnixLines } from "../core/format.js";
import { points, when } from "./shapes.js";

/** @import { Receipt, Version } from "./shapes.js" */

/** @typedef {{path: string, name: string, words: string}} Entry */

/**
 * @param {string} labPath of the student's lab, from the daemon's root
 * @param {(text: string, name: string) => void} bringBack
 */
export function historyView(labPath, bringBack) {
  const status = statusLine();
  const handIns = make("div", { id: "hand-ins" });
  const drafts = make("div", { id: "drafts" });

  /** @param {Entry} entry */
  function makeItem({ path, name, words }) {
    const body = make("div");
    const item = make("details", { "data-entry": path + words }, make("summary", {}, words), body);
    item.addEventListener("toggle", async () => {
      if (!item.open || body.querySelector("pre")) return;
      const { failure, text } = await askForFile(`${labPath}/${path}`);
      body.replaceChildren(...failure ? [hint(sentence(failure))] : [
        make("pre", { tabindex: "0" }, text),
        button("Bring this back", () => bringBack(withUnixLines(text), name))]);
    });
    return item;
  }

  /**
   * An entry that stays is left as it is, since it may be open or have the focus.
   * @type {(list: HTMLElement, entries: Entry[]) => void}
   */
  function show(list, entries) {
    const old = new Map([...list.children].map((each) => [each.getAttribute("data-entry"), each]));
    arrange(list, entries.length === 0 ? [hint("None yet.")]
      : entries.map((entry) => old.get(entry.path + entry.words) ?? makeItem(entry)));
  }

  return {
    element: make("div", { class: "history" }, status.element,
      make("h3", { class: "legend" }, "Handed in"), handIns,
      make("h3", { class: "legend" }, "Versions of the draft"), drafts),
    async refresh() {
      const [given, saved] =
        await Promise.all([ask(`${labPath}/hand-ins`), ask(`${labPath}/versions`)]);
      const failure = given.failure ?? saved.failure;
      status.say(failure ? sentence(failure) : "", true);
      if (failure) return;
      const { hand_ins: receipts } = /** @type {{hand_ins: Receipt[]}} */ (given.body);
      const { versions } = /** @type {{versions: Version[]}} */ (saved.body);
      show(handIns, receipts.map((receipt) => ({
        path: `hand-ins/${receipt.number}`, name: `hand-in ${receipt.number}`,
        words: `${when(receipt.time, true)} · ${points(receipt)}${receipt.late ? " · late" : ""}`,
      })));
      show(drafts, versions.map(({ version, time, bytes }) => ({
        path: `versions/${version}`, name: `the text of ${when(time, true)}`,
        words: `${when(time, true)} · ${count(bytes, "byte")}`,
      })));
    },
  };
}
