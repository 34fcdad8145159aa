// One open lab: its handout, results and history, and the console's buttons Check and Hand in.

import { restorePaused } from "../bench/parts/board-files.js";
import {
  button, choice, hint, onChange, renderInto, statusLine, toolbar,
} from "../bench/parts/widgets.js";
import { ask, askForFile } from "../core/api.js";
import { make, write } from "../core/dom.js";
import { sentence, withUnixLines } from "../core/format.js";
import { explain } from "../core/resources.js";
import { DraftControls } from "./draft-controls.js";
import { Draft } from "./draft.js";
import { showHandout } from "./handout.js";
import { historyView } from "./history.js";
import { describeDue, isPastDue } from "./lab-list.js";
import { resultList } from "./results.js";
import { placeOf, points, when } from "./shapes.js";

/** @import { LabConsole } from "../bench/panels/console.js" */
/** @import { CoursePage } from "./course.js" */
/** @import { Details, Lab, Receipt, Result, Standing, Student } from "./shapes.js" */

/** A whole class may press Check at once. */
const GRADING_MS = 120000;

export class OpenLab {
  #page;
  #lab;
  #path;
  /** Staff who visit have a text graded without a trace in the student's records. */
  #gradingPath;
  #controls;
  #history;
  #handout = make("div", { id: "handout", class: "document" });
  #status = statusLine();
  #score = make("h3", { id: "score" });
  #outdated = make("p", { id: "outdated", class: "hint" });
  #parts = make("div", {}, hint("Press Check, above the editor, to see what your text earns."));
  #receipt = make("div", { id: "receipt" });
  /** It has its line from the start, so that the tabs do not move under the pointer. */
  #due = make("p", { id: "due", class: "hint" }, "\u00A0");
  #views;
  #tabs = choice("Part of the lab", [["handout", "Handout"], ["results", "Results"],
    ["history", "History"]], (name) => this.#show(name));
  #buttons;
  /** @type {Standing | undefined} */
  #standing;
  #now = 0;
  /** @type {{text: string | null} | null} what the results are of; its text may be unknown */
  #graded = null;
  /** @type {{receipt: Receipt, text: string | null} | null} */
  #handedIn = null;
  #hasHandout = false;
  #hasReported = false;
  /** Keeps the reports of compile errors in their order. */
  #reporting = Promise.resolve();

  /**
   * @param {CoursePage} page
   * @param {Lab} lab
   */
  constructor(page, lab) {
    const { course, isVisit } = page;
    this.#page = page;
    this.#lab = lab;
    this.name = lab.name;
    this.#path = `b/${page.board}/labs/${lab.name}`;
    this.#gradingPath = isVisit ? `labs/${lab.name}` : this.#path;
    const draft = this.draft = new Draft(this.#path, course.limits.source_bytes, isVisit);
    const controls = this.#controls = new DraftControls(draft, course.kept, {
      showVersions: () => this.#reveal("history"),
      goToLine: (line) => this.#goToLine(line),
      change: (text) => {
        draft.replace(text);
        controls.showText("");
      },
    });
    this.#history = historyView(this.#path, async (text, name) => {
      if (await page.launcher.open("console")) controls.load(text, name);
    });
    this.#views = new Map([["handout", this.#handout], ["history", this.#history.element],
      ["results", make("div", { id: "results" }, this.#receipt, this.#status.element, this.#score,
        this.#outdated, this.#parts)]]);
    for (const [name, view] of this.#views) {
      view.classList.add("course-view");
      Object.assign(view, { tabIndex: 0, role: "region", ariaLabel: name });
    }
    this.content = [this.#due, this.#tabs.element, ...this.#views.values()];
    this.#buttons = [
      button("Check", () => this.#grade("check"),
        { id: "check", title: "Grade this text on a fresh board. Your own board stays as it is" }),
      ...isVisit ? [] : [button("Hand in", () => this.#handIn(),
        { id: "hand-in", title: "Hand in this text. Your latest hand-in counts" })]];
    draft.addEventListener("change", () => this.#drawComparisons());
    this.#show("handout");
  }

  /** @returns {LabConsole} */
  get forConsole() {
    const bar = toolbar(...this.#buttons, this.#controls.sign);
    return {
      name: this.name, store: this.draft, versions: this.#controls, bar,
      noteCompiled: (error) => this.#report(error),
    };
  }

  /** Gives the reason if the draft cannot be had, and may then be called again. */
  async open() {
    const [failure, { body }] =
      await Promise.all([this.draft.open(), ask(this.#path), this.#loadHandout()]);
    if (failure || !body) return failure;
    const { draft, check, hand_in: receipt, ...results } = /** @type {Details} */ (body);
    const isCheck = check && check.time > (receipt?.time ?? 0);
    const [summary, result] = isCheck ? [check, results.check_result]
      : [receipt, results.hand_in_result];
    if (summary && result) {
      const isPresent = this.draft.isSaved && (draft?.time ?? 0) <= summary.time;
      this.#showResult(result, isPresent ? this.draft.text : null, summary.time);
    }
    return null;
  }

  /**
   * @param {Student} student
   * @param {Lab[]} labs
   */
  async refresh({ now, labs: standings }, labs) {
    this.#lab = labs.find(({ name }) => name === this.name) ?? this.#lab;
    const standing = this.#standing = standings[this.name];
    this.#now = now;
    write(this.#due, describeDue(this.#lab, now));
    if (standing) this.draft.follow(standing.draft?.version ?? 0);
    this.#refreshHistory([standing?.draft, standing?.hand_in]);
    await Promise.all([this.#loadHandout(), this.#followReceipt(standing?.hand_in ?? null)]);
  }

  #refreshHistory = onChange(() => this.#history.element.hidden || this.#history.refresh());

  async #loadHandout() {
    if (this.#hasHandout) return;
    const failure = await showHandout(this.#handout, this.name, this.#page.monitor);
    this.#hasHandout = !failure;
    if (failure) this.#handout.append(hint(`The handout has not come: ${failure}.`));
  }

  /** @param {string} name */
  #show(name) {
    this.#tabs.set(name);
    for (const [each, view] of this.#views) view.hidden = each !== name;
    if (name === "history") this.draft.save().then(() => this.#history.refresh());
  }

  /** @param {string} name */
  #reveal(name) {
    this.#show(name);
    this.#page.reveal();
    this.#views.get(name)?.scrollTo(0, 0);
  }

  /** @param {number} line */
  async #goToLine(line) {
    (await this.#page.launcher.open("console"))?.console.goToLine(line);
  }

  #handIn() {
    const earlier = this.#handedIn?.receipt;
    const isHarmful = earlier && !earlier.late && isPastDue(this.#lab, this.#now);
    if (isHarmful && !confirm("This lab is past its due date. A late hand-in takes the place of " +
      `the one that you made in time, which has ${points(earlier)}. Hand in all the same?`)) return;
    this.#grade("hand-in");
  }

  /** @param {"check" | "hand-in"} action */
  async #grade(action) {
    const { text } = this.draft;
    const isCheck = action === "check";
    for (const each of this.#buttons) each.ariaDisabled = "true";
    this.#status.say(isCheck ? "Checking…" : "Handing in…");
    this.#reveal("results");
    await Promise.all([this.draft.save(), this.#reporting]);
    const { body, failure, obstacle } = await ask(`${this.#gradingPath}/${action}`,
      { method: "POST", body: text, signal: AbortSignal.timeout(GRADING_MS) });
    for (const each of this.#buttons) each.ariaDisabled = "false";
    if (failure) {
      const what = isCheck ? "Not checked" : obstacle ? "No receipt came" : "Not handed in";
      this.#status.say(`${what}: ${failure}.${obstacle ? " Try again." : ""}`, true);
      return;
    }
    const result = /** @type {Result & {receipt?: Receipt}} */ (body);
    const { receipt, error } = result;
    const earlier = this.#handedIn?.receipt;
    const loss = receipt && earlier && earlier.score > receipt.score
      ? ` Hand-in ${earlier.number} had ${points(earlier)}, and History can bring it back.` : "";
    if (receipt) this.#handedIn = { receipt, text };
    this.#status.say(`${isCheck ? "Checked" : "Handed in"}: ${points(result)}.${loss}`);
    this.#showResult(result, text, null);
    this.#page.pollNow();
    const place = placeOf(error ?? "");
    if (!place.line || text !== this.draft.text) return;
    (await this.#page.launcher.open("console"))?.console.markError(place);
  }

  /**
   * @param {Result} result
   * @param {string | null} text
   * @param {number | null} time of one from before this page was opened
   */
  #showResult(result, text, time) {
    this.#graded = { text };
    write(this.#score, time === null ? "" : `${when(time)}: ${points(result)}`);
    this.#parts.replaceChildren(resultList(result, {
      goToLine: (line) => this.#goToLine(line),
      // On a visit it would take the place of the student's board.
      openBoard: text === null || this.#page.isVisit ? undefined
        : (part) => this.#openBoard(text, part, result.tests[part]?.name ?? ""),
    }));
    this.#drawComparisons();
  }

  /**
   * @param {string} text
   * @param {number} part
   * @param {string} name
   */
  async #openBoard(text, part, name) {
    this.#status.say("Fetching the board…");
    const [{ failure, file }, bench] = await Promise.all([
      askForFile(`${this.#path}/snapshot?part=${part}`,
        { method: "POST", body: text, signal: AbortSignal.timeout(GRADING_MS) }),
      this.#page.launcher.open()]);
    if (failure || !bench) return this.#status.say(sentence(failure ?? "there is no bench"), true);
    try {
      await restorePaused(bench, new Uint8Array(await file.arrayBuffer()));
    } catch (error) {
      return this.#status.say(explain(error), true);
    }
    bench.parts.pollNow();
    return this.#status.say(`Your board is now as it was when “${name}” failed` +
      `${bench.pause.connection ? ", and paused" : ""}. Look into it with the bench.`);
  }

  /** @param {string | null} error the compiler's, after Run */
  #report(error) {
    if (this.#page.isVisit || !(error || this.#hasReported || this.#standing?.error)) return;
    this.#hasReported = error !== null;
    this.#reporting = this.#reporting.then(async () => {
      await ask(`${this.#path}/error`, { method: "PUT", body: error ?? "" });
    });
  }

  /**
   * The hand-in may have been made in another browser, or been graded again.
   * @param {Receipt | null} receipt
   */
  async #followReceipt(receipt) {
    const known = this.#handedIn;
    // An answer that was on its way during a hand-in is older than that.
    if (known && this.#page.course.kept && known.receipt.number > (receipt?.number ?? 0)) return;
    const latest = this.#handedIn = receipt &&
      { receipt, text: known?.receipt.sha256 === receipt.sha256 ? known.text : null };
    if (latest?.text === null) {
      const { failure, text } = await askForFile(`${this.#path}/hand-ins/${latest.receipt.number}`);
      if (!failure) latest.text = withUnixLines(text);
    }
    this.#drawComparisons();
  }

  #drawComparisons() {
    const { text } = this.draft;
    write(this.#outdated, this.#graded && this.#graded.text !== text
      ? "The text has changed since. Press Check again." : "");
    const given = this.#handedIn;
    const differs = (given?.text ?? text) !== text;
    this.#buttons[1]?.classList.toggle("differs", differs);
    this.#drawReceipt([given?.receipt, differs]);
  }

  #drawReceipt = renderInto(this.#receipt, (/** @type {[Receipt | undefined, boolean]} */ data) => {
    const [receipt, differs] = data;
    if (!receipt) return [];
    /** @param {string} words */
    const warning = (words) => make("p", { class: "warning" }, words);
    return [
      make("p", {}, make("b", {}, `Receipt for hand-in ${receipt.number}: ${points(receipt)}`)),
      make("p", { class: "hint", title: `SHA-256 ${receipt.sha256}` },
        `${when(receipt.time, true)} · `, make("code", {}, receipt.sha256.slice(0, 12))),
      receipt.late && warning("It came after the due date, and is marked late."),
      receipt.error !== null && warning("It does not compile."),
      differs && warning("The draft differs from what was handed in."),
      !this.#page.course.kept && warning("It is gone when the daemon stops.")];
  });
}
