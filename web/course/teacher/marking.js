// The buttons that regrade and that download the gradebook. Both reach every node.

import { button, statusLine } from "../../bench/parts/widgets.js";
import { askEachNode, askForFile, onEachNode } from "../../core/api.js";
import { download, make, write } from "../../core/dom.js";
import { count, sentence } from "../../core/format.js";
import { joinGradebooks } from "./gradebook.js";

/** @typedef {{done: number, total: number, failed: number}} Regrade */

/** By this a spreadsheet knows UTF-8. */
const BYTE_ORDER_MARK = "\ufeff";

/**
 * What went wrong at the first node that failed, or "".
 * @param {{failure: string | null}[]} answers
 */
function firstFailure(answers) {
  const node = answers.findIndex(({ failure }) => failure);
  return node < 0 ? "" : `${answers.length > 1 ? `node ${node}: ` : ""}${answers[node]?.failure}`;
}

export class Marking {
  #regrade = button("", () => this.#whileBusy(this.#regrade, () => this.#startRegrade()), {
    id: "regrade", title: "Read the course's folder again, and grade the latest hand-ins again",
  });
  #gradebook = button("Download the gradebook",
    () => this.#whileBusy(this.#gradebook, () => this.#download()), { id: "gradebook" });
  #late = make("input", { id: "with-late", type: "checkbox" });
  #bar = make("progress", { "aria-label": "Regrading", hidden: "" });
  #status = statusLine();
  content = [this.#regrade, this.#gradebook, make("label", {}, this.#late, " with who was late"),
    this.#bar, this.#status.element];

  #nodes;
  #changed;
  #lab = "";
  #isRegrading = false;
  /** When the latest regrade was accepted. What was asked before that says nothing of it. */
  #startedAt = 0;
  /** What the latest regrade has missed. */
  #caveat = "";

  /**
   * @param {number} nodes
   * @param {() => void} changed called when the labs and scores should be read again
   */
  constructor(nodes, changed) {
    this.#nodes = nodes;
    this.#changed = changed;
  }

  /** @param {string} lab "" for all */
  chooseLab(lab) {
    this.#lab = lab;
    write(this.#regrade, lab ? "Regrade this lab" : "Regrade all labs");
  }

  /**
   * Also shows a regrade that another tab, or a reload of the daemon, has begun.
   * @param {Regrade[]} regrades of each node that answered
   * @param {number} askedAt
   */
  showProgress(regrades, askedAt) {
    if (askedAt < this.#startedAt) return;
    const done = regrades.reduce((sum, each) => sum + each.done, 0);
    const total = regrades.reduce((sum, each) => sum + each.total, 0);
    const failed = regrades.reduce((sum, each) => sum + each.failed, 0);
    if (failed > 0) this.#caveat ||= " Some could not be stored, and keep their old marks.";
    const where = regrades.length < this.#nodes ? " on the nodes that answer" : "";
    if (done < total || this.#isRegrading) {
      const words = done < total ? `Regrading: ${done} of ${count(total, "hand-in")}…`
        : `Regraded ${count(total - failed, "hand-in")}${where}.`;
      this.#status.say(words + this.#caveat, this.#caveat !== "");
    }
    this.#isRegrading = done < total;
    if (!this.#isRegrading) this.#caveat = "";
    Object.assign(this.#bar, { hidden: !this.#isRegrading, max: total || 1, value: done });
  }

  /**
   * @param {HTMLElement} control
   * @param {() => Promise<void>} task
   */
  async #whileBusy(control, task) {
    control.ariaDisabled = "true";
    await task();
    control.ariaDisabled = null;
  }

  async #startRegrade() {
    this.#status.say("Reading the course again…");
    const lab = this.#lab;
    const path = lab ? `regrade?lab=${lab}` : "regrade";
    const answers = await askEachNode(path, this.#nodes, { method: "POST" });
    const failure = firstFailure(answers);
    const isBroken = answers.some(({ body }) => /** @type {{problems?: string[]} | null} */ (body)
      ?.problems?.some((problem) => problem.startsWith(lab && `${lab}/`)));
    this.#isRegrading = answers.some((answer) => !answer.failure);
    this.#startedAt = performance.now();
    this.#caveat = failure ? ` ${sentence(`Some were left out, so regrade again: ${failure}`)}`
      : isBroken ? " A lab that is broken keeps its old marks." : "";
    if (!this.#isRegrading) this.#status.say(sentence(`The regrade failed: ${failure}`), true);
    this.#changed();
  }

  async #download() {
    this.#status.say("Fetching the gradebook…");
    const paths = onEachNode(this.#late.checked ? "marks.csv?late" : "marks.csv", this.#nodes);
    const answers = await Promise.all(paths.map((path) => askForFile(path)));
    // An empty cell would pass for a student who has handed nothing in.
    const failure = firstFailure(answers);
    const text = failure ? null : joinGradebooks(answers.map((answer) => answer.text));
    if (text === null) {
      const why = failure || "the nodes' labs or rosters differ. Give each the same course folder";
      this.#status.say(sentence(`No gradebook was saved: ${why}`), true);
      return;
    }
    download(new Blob([BYTE_ORDER_MARK, text], { type: "text/csv" }), "marks.csv");
    const waiting = answers
      .reduce((sum, { headers }) => sum + Number(headers.get("Rasterd-Regrading")), 0);
    this.#status.say(waiting === 0 ? "Saved marks.csv." : "Saved marks.csv, with the old marks " +
      `of ${count(waiting, "hand-in")}. Download it again after the regrade.`, waiting > 0);
  }
}
