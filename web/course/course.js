// A course on a board's page: the pane with the list of labs or one lab, and the student's hand.

import { EDITOR_STYLES } from "../bench/editor/editor.js";
import { button, renderInto, statusLine } from "../bench/parts/widgets.js";
import { setParameter } from "../core/address.js";
import { RETRY_MS, ask } from "../core/api.js";
import { fill, find, loadStyles, make, write } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { pollWhileVisible, sleep } from "../core/poll.js";
import { isStaff, token, withToken } from "../core/token.js";
import { manualLink, turnOnManualLinks } from "../screen/manual-link.js";
import { followLecture } from "./guest.js";
import { labList, rowsOf } from "./lab-list.js";
import { OpenLab } from "./lab.js";
import { LectureSwitch, lectureNotice, listLectures } from "./lecture.js";
import { RESULT_STYLES } from "./results.js";

/** @import { Extras, Parts } from "../bench/bench.js" */
/** @import { BenchLauncher } from "../bench/launcher.js" */
/** @import { Course, Lecture, Student } from "./shapes.js" */

const POLL_MS = 3000;
/** Labs open and due dates move far less often than a standing changes. */
const POLLS_FOR_EACH_LIST = 10;
const NOT_KEPT = "Nothing is kept: this daemon runs without --state, so drafts and hand-ins are " +
  "gone when it stops.";

await loadStyles([...EDITOR_STYLES, RESULT_STYLES,
  ...["../manual.css", "course.css"].map((path) => new URL(path, import.meta.url))]);

export class CoursePage {
  #title = make("h2", {}, "Labs");
  #person = make("span", { id: "person" });
  #status = statusLine();
  #hand = button("Raise my hand", () => this.#toggleHand(),
    { id: "hand", "aria-pressed": "false" });
  #list = make("div", { class: "course-view" });
  #drawList = renderInto(this.#list, labList);
  #pane = make("section", { id: "course", class: "course", "aria-label": "Course" });
  #launchButton = button("Labs", () => this.#setOpen(this.#pane.hidden),
    { id: "course-launcher", "aria-controls": "course" });
  #notice;
  #switch;
  #nodes;
  #polls = 0;
  /** @type {OpenLab | null} */
  #lab = null;
  /** Reads the student's standing again now. */
  pollNow = () => {};

  /**
   * @param {Parts} parts
   * @param {BenchLauncher} launcher
   * @param {Course} course
   * @param {number} nodes
   */
  constructor({ board, connection, monitor }, launcher, course, nodes) {
    this.board = board;
    this.connection = connection;
    this.monitor = monitor;
    this.launcher = launcher;
    this.course = course;
    this.#nodes = nodes;
    /** Staff are on a board that is not the one in their token, and change none of its records. */
    this.isVisit = isStaff && !token.startsWith(`rstr1.${board}.staff.`);
    this.#notice = lectureNotice(board);
    this.#switch = course.role === "staff" ? new LectureSwitch(this) : null;
    if (this.#switch) this.#switch.button.hidden = this.isVisit;
    this.#hand.hidden = isStaff;
    this.#status.element.id = "course-status";
    fill(this.#pane,
      make("header", {}, this.#title, manualLink("Manual", "students/labs.md"), this.#hand),
      !course.kept && make("p", { id: "unkept", class: "remark", "data-severity": "warning" },
        NOT_KEPT),
      this.#status.element);
    const workspace = find(document, ".workspace");
    workspace.prepend(this.#pane);
    workspace.before(this.#notice.element, this.#switch?.notice ?? "");
    find(document, "h1").after(this.#person);
    find(document, "#bench-launcher").before(this.#switch?.button ?? "", this.#launchButton);
    this.#setOpen(true);
  }

  /**
   * Shows the lab that the address names, or else the list.
   * @param {string | null} name
   * @returns {Promise<Extras>}
   */
  async open(name) {
    const lab = this.course.labs.find((each) => each.name === name);
    const opened = lab ? new OpenLab(this, lab) : null;
    this.#pane.append(...opened?.content ?? [this.#list]);
    if (lab && opened) {
      document.title = `${lab.title || lab.name} · ${document.title}`;
      this.#title.replaceChildren(make("a", { id: "all-labs", href: withToken("./") }, "Labs"),
        ` › ${lab.title || lab.name}`);
      for (let failure; (failure = await opened.open()); await sleep(RETRY_MS)) {
        this.#status.say(`The draft has not come: ${failure}. Trying again…`, true);
      }
      this.#status.say("");
      this.#saveBeforeLeaving(opened);
    } else if (name !== null) {
      this.#status.say(`There is no open lab named “${name}”.`, true);
    }
    this.#lab = opened;
    this.pollNow = pollWhileVisible(POLL_MS, () => this.#poll());
    return opened ? { lab: opened.forConsole } : {};
  }

  reveal() {
    this.#setOpen(true);
    this.#pane.scrollIntoView({ block: "nearest" });
  }

  /**
   * The teacher's text goes to the console's own script, which keeps its earlier versions.
   * @param {string} board
   */
  async copyLecture(board) {
    const { body, failure } = await ask(`b/${encodeURIComponent(board)}/lecture`);
    setParameter("copy", null);
    if (failure) return this.#status.say(`The lecture was not copied: ${failure}.`, true);
    const { source = "", language } = /** @type {Lecture} */ (body);
    return this.launcher.open("console", { file: new File([source], `lecture.${language}`) });
  }

  /** @param {OpenLab} lab */
  #saveBeforeLeaving({ draft }) {
    document.addEventListener("click", async (event) => {
      const link = event.target instanceof Element && event.target.closest("a");
      const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.defaultPrevented);
      if (!link || !link.href || link.target || !isPlain || draft.isSaved || draft.failure) return;
      event.preventDefault();
      await draft.save();
      location.assign(link.href);
    });
  }

  /** @param {boolean} open */
  #setOpen(open) {
    this.#pane.hidden = !open;
    this.#launchButton.ariaPressed = String(open);
    document.body.classList.toggle("course-open", open);
  }

  async #poll() {
    const askedAt = performance.now();
    const [standing, lectures, list] = await Promise.all([ask(`b/${this.board}/labs`),
      listLectures(this.#nodes), ++this.#polls % POLLS_FOR_EACH_LIST === 0 ? ask("labs") : null]);
    if (list && !list.failure) this.course = /** @type {Course} */ (list.body);
    if (lectures) {
      this.#notice.show(lectures);
      this.#switch?.show(lectures, askedAt);
    }
    if (standing.failure) return;
    const student = /** @type {Student} */ (standing.body);
    write(this.#person, student.person ?? "");
    // A student's board is not for showing, but one that was opened can be closed.
    const lecture = this.#switch?.button;
    const isStudents = this.isVisit && student.person !== null;
    if (lecture) lecture.hidden = isStudents && lecture.ariaPressed !== "true";
    this.#drawHand(student.hand !== null);
    if (this.#lab) await this.#lab.refresh(student, this.course.labs);
    else this.#drawList(rowsOf(this.course.labs, student));
  }

  /** @param {boolean} isUp */
  #drawHand(isUp) {
    this.#hand.ariaPressed = String(isUp);
    write(this.#hand, isUp ? "Lower my hand" : "Raise my hand");
  }

  async #toggleHand() {
    const raises = this.#hand.ariaPressed !== "true";
    const lab = this.#lab?.name;
    const { failure } = await ask(`b/${this.board}/hand`,
      raises ? { method: "PUT", body: JSON.stringify({ lab }) } : { method: "DELETE" });
    this.#status.say(failure ? sentence(failure) : "", true);
    if (!failure) this.#drawHand(raises);
    this.pollNow();
  }
}

/**
 * @param {Parts} parts
 * @param {BenchLauncher} launcher
 * @param {Course} course
 * @param {number} nodes
 * @returns {Promise<Extras>}
 */
export async function showCourse(parts, launcher, course, nodes) {
  const query = new URLSearchParams(location.search);
  const [home, lab, copied] = [query.get("lecture"), query.get("lab"), query.get("copy")];
  turnOnManualLinks();
  const page = home === null ? new CoursePage(parts, launcher, course, nodes) : null;
  const extras = page ? await page.open(lab) : followLecture(parts, nodes, home ?? "");
  if (!query.has("bench") && (extras.lab || extras.guestPanel)) launcher.show("console");
  if (copied !== null && lab === null) page?.copyLecture(copied);
  return extras;
}
