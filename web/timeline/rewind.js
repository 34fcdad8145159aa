// "Go on from here" makes the moment shown the present. It cannot be undone, so it asks first.

import { Disconnected } from "../core/connection.js";
import { DOUBLE_TAP_MS, download, find, onPress, setText, write } from "../core/dom.js";
import { count } from "../core/format.js";
import { explain } from "../core/resources.js";
import { Type } from "../core/tables.js";

/** @import { Tools } from "./timeline.js" */

/**
 * @param {Tools} tools
 * @returns {() => void} opens the dialog
 */
export function rewindDialog({ board, connection, playhead, message }) {
  const dialog = find(document, "#rewind", HTMLDialogElement);
  const [yes, no] = [find(dialog, "#rewind-yes"), find(dialog, "#rewind-no")];
  const status = find(dialog, "[role=status]");
  /** @type {{at: string, frame: number} | null} what the dialog asks about while it is open */
  let question = null;
  let tapTimer = 0;

  async function saveRecording() {
    try {
      const file = await connection.withSide((side) => side.get("recording"));
      download(new Blob([file]), `${board}.rrec`);
      write(status, `Downloaded ${board}.rrec, which has everything up to the present.`);
    } catch (error) {
      write(status, explain(error));
    }
  }

  async function rewind() {
    const asked = question;
    if (!asked) return;
    let isSent = false;
    yes.ariaDisabled = "true";
    write(status, "Reaching the daemon… Nothing has been sent yet.");
    try {
      await connection.withSide(async (side) => {
        // If the past has been replaced meanwhile, this closes the dialog.
        await playhead.readHistory();
        if (!dialog.open || asked !== question) return;
        isSent = true;
        dialog.close();
        playhead.goToPresent();
        message.say("Going back…");
        await side.request(Type.REWIND, asked.at);
        await playhead.readHistory();
        message.say(`The board goes on from frame ${asked.frame.toLocaleString("en")}.`);
      });
    } catch (error) {
      const words = isSent && error instanceof Disconnected
        ? "No answer came, so the board may or may not have gone back."
        : `Nothing was changed. ${explain(error)}`;
      yes.ariaDisabled = "false";
      if (isSent) message.say(words, { failed: true });
      else write(status, words);
    }
  }

  onPress(no, () => dialog.close());
  onPress(yes, rewind);
  onPress(find(dialog, "#rewind-save"), saveRecording);
  playhead.addEventListener("change", () => {
    if (playhead.shown?.at !== question?.at) dialog.close();
  });

  return () => {
    const { shown, history } = playhead;
    if (!shown || !history) return;
    question = { at: shown.at, frame: shown.frame };
    const frames = history.last.frame - shown.frame;
    const extent = frames > 0 ? `, ${count(frames, "frame")} so far,` : "";
    setText(dialog, "h2", `Go on from frame ${shown.frame.toLocaleString("en")}?`);
    setText(dialog, "#rewind-effect", "This moment becomes the present, for everybody who " +
      `uses the board. All that happened after it${extent} is lost.`);
    write(status, "");
    yes.ariaDisabled = "true";
    clearTimeout(tapTimer);
    tapTimer = setTimeout(() => (yes.ariaDisabled = "false"), DOUBLE_TAP_MS);
    dialog.showModal();
    no.focus();
  };
}
