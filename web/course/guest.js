// The page of a board that a teacher has opened to the class, as a student sees it.

import { Editor } from "../bench/editor/editor.js";
import { hint, toolbar } from "../bench/parts/widgets.js";
import { ask } from "../core/api.js";
import { find, make, write } from "../core/dom.js";
import { pollWhileVisible } from "../core/poll.js";
import { ownBoard, withToken } from "../core/token.js";
import { listLectures } from "./lecture.js";

/** @import { Extras, Parts } from "../bench/bench.js" */
/** @import { Lecture } from "./shapes.js" */

const POLL_MS = 1500;

/**
 * @param {Parts} parts
 * @param {number} nodes
 * @param {string} linkedHome the student's board, for a daemon that has no tokens to tell it
 * @returns {Extras}
 */
export function followLecture({ board, connection, banner }, nodes, linkedHome) {
  const home = `../${encodeURIComponent(ownBoard ?? (linkedHome || "main"))}/`;
  const words = make("span", { role: "status" });
  find(document, ".workspace").before(make("p", { id: "guest", class: "page-notice" },
    words, " ", make("a", { href: withToken(home) }, "Back to my board")));
  document.body.classList.add("guest");
  banner.isForGuest = true;
  const editor = new Editor("", { label: "The teacher’s text", readOnly: true });
  let revision = NaN;
  const pollNow = pollWhileVisible(POLL_MS, async () => {
    const lectures = await listLectures(nodes);
    if (!lectures) return;
    const lecture = lectures.find((each) => each.board === board);
    write(words, lecture ? "You are following a lecture. Nothing that you do here changes it."
      : "This board is not open to the class now. If it is opened, it appears here.");
    document.body.classList.toggle("no-lecture", !lecture);
    if (!lecture) revision = NaN;
    if (lecture && connection.state === "refused") {
      connection.close();
      connection.open();
    }
    if (!lecture || lecture.revision === revision) return;
    const { body, failure } = await ask(`b/${board}/lecture`);
    if (failure) return;
    const shown = /** @type {Lecture} */ (body);
    revision = shown.revision;
    if (editor.text) editor.update(shown.source ?? "");
    else editor.replace(shown.source ?? "");
  });
  connection.addEventListener("change", () => {
    revision = NaN;
    if (connection.state === "reconnecting") pollNow();
  });
  const copy = make("a", { id: "copy-lecture", href: withToken(`${home}?copy=${board}`) },
    "Copy to my board");
  return {
    guestPanel: {
      content: [toolbar(copy, hint("Your own texts stay as they are.")),
        make("div", { class: "desk" }, editor.element)],
      standsAlone: true,
      goTo: ({ line, origin }) => line && !origin && editor.goTo(line),
    },
  };
}
