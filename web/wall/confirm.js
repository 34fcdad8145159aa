// Reset and Delete on the wall. Neither can be undone, so each asks first.
//
// A request that has been sent cannot be called back, and over a bad link it may arrive at any
// time. So it is sent only once the daemon has answered a harmless `info`. Until then Cancel
// cancels; from then on the page never says that it failed unless the daemon does.

import { ask } from "../core/api.js";
import { DOUBLE_TAP_MS, find, setText, write } from "../core/dom.js";
import { sentence } from "../core/format.js";
import { ErrorCode } from "../core/tables.js";

const ACTIONS = {
  reset: {
    verb: "Reset",
    done: "reset",
    effect: "The board is switched off and on. Its memory, registers and recording are lost.",
    path: "script?existing",
    request: { method: "POST", body: "power" },
  },
  delete: {
    verb: "Delete",
    done: "deleted",
    effect: "The board and its recording are lost. Its links still work, and can make a new one.",
    path: "",
    request: { method: "DELETE" },
  },
};

/** @typedef {{board: string, action: typeof ACTIONS.reset | typeof ACTIONS.delete}} Question */
/** @typedef {"opening" | "asking" | "checking" | "sent"} Stage */

const PROGRESS = {
  opening: "",
  asking: "",
  checking: "Reaching the daemon… Nothing has been sent yet.",
  sent: "Sent, and too late to cancel. Waiting for the daemon’s answer…",
};

export class Confirmation {
  #dialog = find(document, "#confirm", HTMLDialogElement);
  #yes = find(this.#dialog, "#yes", HTMLButtonElement);
  #no = find(this.#dialog, "#no", HTMLButtonElement);
  /** @type {Question | null} the latest that the dialog has put */
  #question = null;
  /** @type {Stage} */
  #stage = "asking";
  #opening = 0;
  #changed;

  /**
   * @param {HTMLElement} wall
   * @param {(board: string, isGone: boolean) => void} changed called when a board may have changed
   */
  constructor(wall, changed) {
    this.#changed = changed;
    wall.addEventListener("click", ({ target }) => {
      if (!(target instanceof HTMLButtonElement)) return;
      const board = target.closest("li")?.dataset.board ?? "";
      this.#put({ board, action: ACTIONS[/** @type {"reset"} */ (target.value)] });
    });
    find(document, "#outcome")
      .addEventListener("click", () => setText(document, "#outcome", ""));
    this.#no.addEventListener("click", () => this.#dialog.close());
    this.#yes.addEventListener("click", () => {
      if (this.#stage === "opening") this.#waitOutTaps();
      else if (this.#stage === "asking" && this.#question) this.#carryOut(this.#question);
    });
  }

  /** @param {Question} question */
  #put(question) {
    const { board, action } = this.#question = question;
    setText(this.#dialog, "h2", `${action.verb} ${board}?`);
    setText(this.#dialog, "#effect", action.effect);
    setText(document, "#outcome", "");
    write(this.#yes, action.verb);
    this.#waitOutTaps();
    this.#dialog.showModal();
    // Not by `autofocus`, for which a browser logs an error when the page is in a frame.
    this.#no.focus();
  }

  #waitOutTaps() {
    this.#enter("opening");
    clearTimeout(this.#opening);
    this.#opening = setTimeout(() => this.#enter("asking"), DOUBLE_TAP_MS);
  }

  /** @param {Question} question */
  async #carryOut(question) {
    const { board, action } = question;
    const isOpen = () => this.#dialog.open && this.#question === question;
    this.#enter("checking");
    const check = await ask(`b/${board}/info`);
    if (!isOpen()) return;
    // A board that cannot be read may still be reset or deleted.
    if (check.failure && (check.obstacle || check.code === ErrorCode.NOT_FOUND)) {
      this.#enter("asking", `Nothing was done: ${check.failure}`);
      return;
    }

    this.#enter("sent");
    const { failure, obstacle } =
      await ask(`b/${board}/${action.path}`, { ...action.request, signal: null });
    this.#changed(board, !failure && action === ACTIONS.delete);
    const unknown = `No answer came, so the board ${board} may or may not have been ` +
      `${action.done}. Look at it before you try again.`;
    const refused = failure && `The board ${board} was not ${action.done}: ${failure}`;
    const trouble = obstacle ? unknown : refused;
    if (!isOpen()) {
      if (trouble) setText(document, "#outcome", sentence(trouble));
    } else if (trouble) {
      this.#enter("asking", trouble);
    } else {
      this.#dialog.close();
    }
  }

  /**
   * @param {Stage} stage
   * @param {string} [failure]
   */
  #enter(stage, failure) {
    this.#stage = stage;
    if (stage === "asking") this.#yes.removeAttribute("aria-disabled");
    else this.#yes.setAttribute("aria-disabled", "true");
    write(this.#no, stage === "sent" || failure ? "Close" : "Cancel");
    setText(this.#dialog, "#progress", PROGRESS[stage]);
    setText(this.#dialog, "#failure", failure ? sentence(failure) : "");
  }
}
