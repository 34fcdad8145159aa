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

/**
 * @param {HTMLElement} wall
 * @param {(board: string, isGone: boolean) => void} changed called when a board may have changed
 */
export function setUpConfirmation(wall, changed) {
  const dialog = find(document, "#confirm", HTMLDialogElement);
  const [yes, no] = [find(dialog, "#yes"), find(dialog, "#no")];
  const outcome = find(document, "#outcome");
  /** @type {Question | null} the latest that the dialog has put */
  let latest = null;
  /** @type {Stage} */
  let stage = "asking";
  let tapTimer = 0;

  /** @type {(next: Stage, failure?: string) => void} */
  function enter(next, failure) {
    stage = next;
    yes.ariaDisabled = stage === "asking" ? null : "true";
    write(no, stage === "sent" || failure ? "Close" : "Cancel");
    setText(dialog, "#progress", PROGRESS[stage]);
    setText(dialog, "#failure", failure ? sentence(failure) : "");
  }

  function waitOutTaps() {
    enter("opening");
    clearTimeout(tapTimer);
    tapTimer = setTimeout(() => enter("asking"), DOUBLE_TAP_MS);
  }

  /** @param {Question} question */
  async function carryOut(question) {
    const { board, action } = question;
    const isOpen = () => dialog.open && latest === question;
    enter("checking");
    const check = await ask(`b/${board}/info`);
    if (!isOpen()) return;
    // A board that cannot be read may still be reset or deleted.
    if (check.failure && (check.obstacle || check.code === ErrorCode.NOT_FOUND)) {
      enter("asking", `Nothing was done: ${check.failure}`);
      return;
    }

    enter("sent");
    const { failure, obstacle } =
      await ask(`b/${board}/${action.path}`, { ...action.request, signal: null });
    changed(board, !failure && action === ACTIONS.delete);
    const unknown = `No answer came, so the board ${board} may or may not have been ` +
      `${action.done}. Look at it before you try again.`;
    const refused = failure && `The board ${board} was not ${action.done}: ${failure}`;
    const trouble = obstacle ? unknown : refused;
    if (trouble && isOpen()) enter("asking", trouble);
    else if (trouble) write(outcome, sentence(trouble));
    else if (isOpen()) dialog.close();
  }

  wall.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    const board = target.closest("li")?.dataset.board ?? "";
    const action = ACTIONS[/** @type {keyof ACTIONS} */ (target.value)];
    latest = { board, action };
    setText(dialog, "h2", `${action.verb} ${board}?`);
    setText(dialog, "#effect", action.effect);
    write(outcome, "");
    write(yes, action.verb);
    waitOutTaps();
    dialog.showModal();
    // Not by `autofocus`, for which a browser logs an error when the page is in a frame.
    no.focus();
  });
  outcome.addEventListener("click", () => write(outcome, ""));
  no.addEventListener("click", () => dialog.close());
  yes.addEventListener("click", () => {
    if (stage === "opening") waitOutTaps();
    else if (stage === "asking" && latest) carryOut(latest);
  });
}
