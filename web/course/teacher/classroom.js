// The wall of a course: reads the class from every node, and adds people, scores and hands.

import { EDITOR_STYLES } from "../../bench/editor/editor.js";
import { onChange, renderInto } from "../../bench/parts/widgets.js";
import { setParameter } from "../../core/address.js";
import { askEachNode, bodiesOf } from "../../core/api.js";
import { find, loadStyles, make, setText } from "../../core/dom.js";
import { count, sentence } from "../../core/format.js";
import { Poll } from "../../core/poll.js";
import { turnOnManualLinks } from "../../screen/manual-link.js";
import { boardClicked } from "../../wall/tile.js";
import { RESULT_STYLES } from "../results.js";
import { when } from "../shapes.js";
import { handList } from "./hands.js";
import { Marking } from "./marking.js";
import { groupOfStanding, linesOf } from "./standing.js";
import { StudentView } from "./student-view.js";

/** @import { Tile } from "../../wall/tile.js" */
/** @import { Wall } from "../../wall/wall.js" */
/** @import { Course, Lab } from "../shapes.js" */
/** @import { Regrade } from "./marking.js" */
/** @import { Row } from "./standing.js" */
/** @typedef {{now: number, regrade: Regrade, students: Row[]}} NodeClass */

const CLASS_MS = 2000;
/** Labs seldom change, so they are read only with every so many readings of the class. */
const LABS_EVERY = 5;
const NOT_KEPT = "Nothing is kept: drafts, hand-ins and marks are lost when the daemon stops. " +
  "Start it with --state to keep them.";

/**
 * Every node lists the whole roster, but only a student's own node knows anything about them.
 * @param {NodeClass[]} classes
 */
function joinClasses(classes) {
  /** @type {Map<string, Row>} */
  const rows = new Map();
  for (const row of classes.flatMap(({ students }) => students)) {
    if (!rows.has(row.board) || row.started || row.hand) rows.set(row.board, row);
  }
  return rows;
}

export class Classroom {
  #wall;
  #nodes;
  #lab = new URLSearchParams(location.search).get("lab") ?? "";
  /** @type {Lab[]} */
  #labs = [];
  /** @type {Map<number, NodeClass>} each node's latest answer, which stands while it is down */
  #classes = new Map();
  /** @type {Map<string, Row>} */
  #rows = new Map();
  /** The lab that the rows are about, which lags behind the choice. */
  #shownLab = "";
  #readings = 0;

  #poll = new Poll(() => this.read(), CLASS_MS);
  #student = new StudentView();
  #hands = handList((board) => this.#open(board), () => this.#poll.pollNow());
  #marking;
  #chooser = make("select", { id: "lab", "aria-label": "Lab" });
  #problems = make("div", { id: "problems", class: "alert", role: "status" });
  #element;

  /**
   * @param {Wall} wall
   * @param {number} nodes
   */
  constructor(wall, nodes) {
    this.#wall = wall;
    this.#nodes = nodes;
    this.#marking = new Marking(nodes, () => {
      this.#readings = 0;
      this.#poll.pollNow();
    });
    this.#element = make("section", { id: "course", "aria-label": "The course" },
      make("p", { id: "not-kept", class: "alert" }),
      this.#problems, make("p", { id: "stale", class: "alert", role: "status" }),
      make("div", { class: "toolbar" }, this.#chooser, make("p", { id: "counts" }),
        make("div", { id: "marking", class: "toolbar" }, ...this.#marking.content)));
    find(document, "#boards")
      .before(this.#hands.element, this.#element, this.#student.element);
    find(document, "#search", HTMLInputElement).placeholder = "Name, part or finding";
    document.body.classList.add("has-course");
    wall.course = this;
    this.#chooser.addEventListener("change", () => {
      this.#chooseLab(this.#chooser.value);
      wall.group(this.#lab !== "");
      this.#poll.pollNow();
    });
    find(document, "#wall").addEventListener("click", (event) => {
      const { ctrlKey, metaKey, shiftKey } = event;
      const board = boardClicked(event);
      if (!board || !this.#rows.has(board) || ctrlKey || metaKey || shiftKey) return;
      event.preventDefault();
      this.#open(board);
    });
    this.#chooseLab(this.#lab);
  }

  /** @param {boolean} on */
  run(on) {
    this.#poll.run(on);
    this.#student.run(on);
  }

  /** For when the token no longer works. */
  remove() {
    this.#wall.course = null;
    this.#student.close();
    this.#element.remove();
    this.#hands.element.remove();
  }

  boards() {
    return this.#rows.keys();
  }

  /** @param {Tile} tile */
  groupOf({ name }) {
    if (!this.#shownLab) return null;
    const row = this.#rows.get(name);
    return row ? groupOfStanding(row.lab, this.#isDoubtful(row))
      : { title: "not on the roster, and nothing in any lab", severity: "unknown" };
  }

  /** @param {Tile} tile */
  decorate(tile) {
    const { element, name } = tile;
    const row = this.#rows.get(name);
    if (!element.querySelector(".standing")) {
      if (!row) return;
      find(element, ".foot").before(make("p", { class: "standing" },
        make("span", { class: "checked" }), make("span", { class: "handed-in" })));
      find(element, ".tube")
        .append(make("span", { class: "hand" }), make("span", { class: "last-error" }));
    }
    const person = row?.person ?? "";
    if (person !== tile.person) {
      tile.person = person;
      setText(element, ".name", person || name);
      find(element, "a").title = person ? `${person} (${name})` : name;
    }
    const [checked = "", handedIn = ""] = !row ? [] : this.#isDoubtful(row) ? ["Not known"]
      : linesOf(row, this.#shownLab !== "");
    const place = this.#hands.placeOf(name);
    const error = this.#shownLab ? row?.lab?.error : row?.error;
    setText(element, ".checked", checked);
    setText(element, ".handed-in", handedIn);
    setText(element, ".hand", place ? `Hand ${place}` : "");
    setText(element, ".last-error", error ? sentence(error.message) : "");
    element.classList.toggle("raised", place > 0);
    element.classList.toggle("late", row?.lab?.hand_in?.late ?? false);
  }

  async read() {
    if (this.#readings++ % LABS_EVERY === 0) await this.#readLabs();
    const lab = this.#lab;
    const askedAt = performance.now();
    const answers = await askEachNode(lab ? `class?lab=${lab}` : "class", this.#nodes);
    if (lab !== this.#lab) return;
    const fresh = answers.flatMap(({ body, failure }, node) =>
      (failure ? [] : [{ node, ...(/** @type {NodeClass} */ (body)) }]));
    const failure = answers.find((answer) => answer.failure)?.failure;
    setText(this.#element, "#stale",
      failure ? sentence(`Scores and hands may be old or missing: ${failure}`) : "");
    // The lab may have gone, and a daemon that comes back may have others.
    if (failure) this.#readings = 0;
    if (!fresh[0]) return;

    if (lab !== this.#shownLab) this.#classes.clear();
    for (const each of fresh) this.#classes.set(each.node, each);
    this.#shownLab = lab;
    this.#rows = joinClasses([...this.#classes.values()]);
    this.#hands.show([...this.#rows.values()], fresh[0].now);
    this.#marking.showProgress(fresh.map(({ regrade }) => regrade), askedAt);
    this.#showCounts();
    this.#wall.show();
  }

  /** @param {Row} row */
  #isDoubtful({ started }) {
    return !started && this.#classes.size < this.#nodes;
  }

  /** Each node reads a folder of its own, and so may have its own problems. */
  async #readLabs() {
    const courses = /** @type {Course[]} */ (bodiesOf(await askEachNode("labs", this.#nodes)));
    if (!courses[0]) return;
    this.#labs = courses[0].labs;
    if (!this.#labs.some(({ name }) => name === this.#lab)) this.#chooseLab("");
    setText(this.#element, "#not-kept", courses.every(({ kept }) => kept) ? "" : NOT_KEPT);
    this.#showProblems([...new Set(courses.flatMap(({ problems }) => problems ?? []))]);
    this.#showLabs(this.#labs);
    this.#student.showLabs(this.#labs);
  }

  #showProblems = renderInto(this.#problems, (/** @type {string[]} */ problems) => (!problems[0]
    ? [] : [make("p", {}, "The course has mistakes. Mend them, and then regrade."),
      make("ul", {}, ...problems.map((problem) => make("li", {}, problem)))]));

  #showLabs = onChange((/** @type {Lab[]} */ labs) => {
    this.#chooser.replaceChildren(new Option("Choose a lab…", ""), ...labs.map(
      ({ name, title, open }) => new Option(open === false ? `${title} (not open)` : title, name)));
    this.#chooser.value = this.#lab;
  });

  /** @param {string} lab */
  #chooseLab(lab) {
    this.#lab = lab;
    setParameter("lab", lab || null);
    this.#marking.chooseLab(lab);
    setText(document, "#group", lab ? "Group by failing part" : "Group by finding");
  }

  #showCounts() {
    const rows = [...this.#rows.values()];
    const lab = this.#labs.find(({ name }) => name === this.#shownLab);
    const started = rows.filter((row) => (lab ? row.lab : row.started)).length;
    const handIns = rows.flatMap((row) => row.lab?.hand_in ?? []);
    const late = handIns.filter((receipt) => receipt.late).length;
    setText(this.#element, "#counts", [
      count(rows.length, "student"), `${started} started`, lab && `${handIns.length} handed in`,
      late && `${late} late`, lab?.due_time && `due ${when(lab.due_time - 1)}`,
    ].filter(Boolean).join(" · "));
  }

  /** @param {string} board */
  #open(board) {
    this.#student.open(board, this.#rows.get(board)?.hand?.lab ?? this.#lab);
  }
}

/**
 * Settles once the class has been read, so that the wall is first drawn whole.
 * @param {Wall} wall
 * @param {number} nodes
 */
export async function openClassroom(wall, nodes) {
  await loadStyles([...EDITOR_STYLES, RESULT_STYLES, new URL("teacher.css", import.meta.url)]);
  turnOnManualLinks();
  const classroom = new Classroom(wall, nodes);
  await classroom.read();
  return classroom;
}
