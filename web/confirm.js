// Reset and Delete on the wall. Neither can be undone, so each asks first.

import { ask } from "./api.js";
import { find, setText, write } from "./dom.js";
import { sentence } from "./format.js";

const ACTIONS = {
  reset: {
    verb: "Reset",
    effect: "The board is switched off and on. Its memory, registers and recording are lost.",
    path: "script",
    request: { method: "POST", body: "power" },
  },
  delete: {
    verb: "Delete",
    effect: "The board and its recording are lost. Its links still work, and can make a new one.",
    path: "",
    request: { method: "DELETE" },
  },
};

/**
 * @param {HTMLElement} wall
 * @param {(board: string, isGone: boolean) => void} done
 */
export function setUpConfirmation(wall, done) {
  const dialog = find(document, "#confirm", HTMLDialogElement);
  const yes = find(dialog, "#yes", HTMLButtonElement);
  let question = { board: "", action: ACTIONS.reset };

  wall.addEventListener("click", ({ target }) => {
    if (!(target instanceof HTMLButtonElement)) return;
    const board = target.closest("li")?.dataset.board ?? "";
    const action = ACTIONS[/** @type {"reset"} */ (target.value)];
    question = { board, action };
    setText(dialog, "h2", `${action.verb} ${board}?`);
    setText(dialog, "#effect", action.effect);
    setText(dialog, "#failure", "");
    write(yes, action.verb);
    yes.removeAttribute("aria-disabled");
    dialog.showModal();
  });

  find(dialog, "#no", HTMLElement).addEventListener("click", () => dialog.close());
  yes.addEventListener("click", async () => {
    if (yes.hasAttribute("aria-disabled")) return;
    yes.setAttribute("aria-disabled", "true");
    const asked = question;
    const { failure } = await ask(`b/${asked.board}/${asked.action.path}`, asked.action.request);
    done(asked.board, !failure && asked.action === ACTIONS.delete);
    if (asked !== question) return;
    yes.removeAttribute("aria-disabled");
    if (failure) setText(dialog, "#failure", sentence(failure));
    else dialog.close();
  });
}
