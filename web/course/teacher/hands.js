// The raised hands, in the order in which they went up.

import { button } from "../../bench/parts/widgets.js";
import { ask } from "../../core/api.js";
import { arrange, make, setText, write } from "../../core/dom.js";
import { count, sentence } from "../../core/format.js";

/** @import { Row } from "./standing.js" */

const TITLE = document.title;

/**
 * @param {(board: string) => void} open
 * @param {() => void} lowered
 */
export function handList(open, lowered) {
  const title = make("h2", { id: "hands-title", class: "legend", "aria-live": "polite" });
  const list = make("ol");
  const element =
    make("section", { id: "hands", "aria-labelledby": "hands-title", hidden: "" }, title, list);
  /** @type {Map<string, HTMLElement>} by their boards, longest waiting first */
  let items = new Map();

  /** @param {string} board gives its place from 1, or 0 if its hand is down */
  const placeOf = (board) => [...items.keys()].indexOf(board) + 1;

  /** @type {(board: string, name: string) => HTMLElement} */
  function makeItem(board, name) {
    const lower = button("Lower", async () => {
      lower.ariaDisabled = "true";
      const { failure } = await ask(`b/${board}/hand`, { method: "DELETE" });
      lower.ariaDisabled = null;
      setText(document, "#outcome",
        failure ? sentence(`The hand of ${name} may still be up: ${failure}`) : "");
      lowered();
    }, { class: "lower", "aria-label": `Lower the hand of ${name}` });
    return make("li", { "data-board": board },
      button(name, () => open(board), { class: "who" }), make("span", { class: "about" }), lower);
  }

  /**
   * @param {Row[]} rows
   * @param {number} now by the daemon's clock
   */
  function show(rows, now) {
    // Times are whole seconds. Within one, a hand that was seen earlier stays ahead.
    /** @param {string} board */
    const rank = (board) => placeOf(board) || items.size + 1;
    const raised = rows
      .flatMap(({ hand, board, person }) => (hand ? { ...hand, board, person } : []))
      .sort((a, b) => a.time - b.time || rank(a.board) - rank(b.board));
    items = new Map(raised.map(({ board, person, time, lab, note }) => {
      const item = items.get(board) ?? makeItem(board, person ?? board);
      const minutes = Math.floor((now - time) / 60);
      const waited = minutes < 1 ? "just now" : `${minutes} min`;
      setText(item, ".about", [waited, lab, note].filter(Boolean).join(" · "));
      return [board, item];
    }));
    arrange(list, [...items.values()]);
    write(title, `Raised hands: ${raised.length}`);
    element.hidden = raised.length === 0;
    // The list may have been scrolled out of sight.
    document.title = (raised.length > 0 ? `(${count(raised.length, "hand")}) ` : "") + TITLE;
  }

  return { element, placeOf, show };
}
