// The raised hands, in the order in which they went up.

import { button } from "../../bench/parts/widgets.js";
import { ask } from "../../core/api.js";
import { find, make, setText } from "../../core/dom.js";
import { count, sentence } from "../../core/format.js";
import { arrange } from "../../wall/wall.js";

/** @import { Row } from "./standing.js" */

const TITLE = document.title;

export class Hands {
  /** @type {string[]} the boards, longest waiting first */
  order = [];

  #list = make("ol");
  element = make("section", { id: "hands", "aria-labelledby": "hands-title", hidden: "" },
    make("h2", { id: "hands-title", class: "legend", "aria-live": "polite" }), this.#list);
  /** @type {Map<string, HTMLElement>} */
  #items = new Map();
  #open;
  #lowered;

  /**
   * @param {(board: string) => void} open
   * @param {() => void} lowered
   */
  constructor(open, lowered) {
    this.#open = open;
    this.#lowered = lowered;
  }

  /**
   * @param {Row[]} rows
   * @param {number} now by the daemon's clock
   */
  show(rows, now) {
    // Times are whole seconds. Within one, a hand that was seen earlier stays ahead.
    /** @param {string} board */
    const place = (board) => (this.#items.has(board) ? this.order.indexOf(board) : rows.length);
    const raised = rows
      .flatMap(({ hand, board, person }) => (hand ? { ...hand, board, person } : []))
      .sort((a, b) => a.time - b.time || place(a.board) - place(b.board));
    this.order = raised.map(({ board }) => board);
    this.#items = new Map(raised.map(({ board, person, time, lab, note }) => {
      const item = this.#items.get(board) ?? this.#makeItem(board, person ?? board);
      const minutes = Math.floor((now - time) / 60);
      const waited = minutes < 1 ? "just now" : `${minutes} min`;
      setText(item, ".about", [waited, lab, note].filter(Boolean).join(" · "));
      return [board, item];
    }));
    arrange(this.#list, [...this.#items.values()]);
    setText(this.element, "h2", `Raised hands: ${raised.length}`);
    this.element.hidden = raised.length === 0;
    // The list may have been scrolled out of sight.
    document.title = (raised.length > 0 ? `(${count(raised.length, "hand")}) ` : "") + TITLE;
  }

  /**
   * @param {string} board
   * @param {string} name
   */
  #makeItem(board, name) {
    const item = make("li", { "data-board": board },
      button(name, () => this.#open(board), { class: "who" }), make("span", { class: "about" }),
      button("Lower", () => this.#lower(board, name, find(item, ".lower")),
        { class: "lower", "aria-label": `Lower the hand of ${name}` }));
    return item;
  }

  /**
   * @param {string} board
   * @param {string} name
   * @param {HTMLElement} key
   */
  async #lower(board, name, key) {
    key.setAttribute("aria-disabled", "true");
    const { failure } = await ask(`b/${board}/hand`, { method: "DELETE" });
    key.removeAttribute("aria-disabled");
    setText(document, "#outcome",
      failure ? sentence(`The hand of ${name} may still be up: ${failure}`) : "");
    this.#lowered();
  }
}
