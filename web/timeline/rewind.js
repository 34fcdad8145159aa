// "Go on from here" makes the moment shown the present. It cannot be undone, so it asks first.

import { Disconnected } from "../core/connection.js";
import { DOUBLE_TAP_MS, download, find, onPress, setText } from "../core/dom.js";
import { count } from "../core/format.js";
import { explain } from "../core/resources.js";
import { Type } from "../core/tables.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Message } from "./message.js" */
/** @import { Playhead } from "./playhead.js" */

export class RewindDialog {
  #dialog = find(document, "#rewind", HTMLDialogElement);
  #yes = find(this.#dialog, "#rewind-yes", HTMLButtonElement);
  #no = find(this.#dialog, "#rewind-no", HTMLButtonElement);
  #parts;
  /** @type {{at: string, frame: number} | null} what the dialog asks about while it is open */
  #question = null;
  #timer = 0;

  /**
   * @param {{board: string, connection: Connection, playhead: Playhead, message: Message}} parts
   */
  constructor(parts) {
    this.#parts = parts;
    onPress(this.#no, () => this.#dialog.close());
    onPress(this.#yes, () => this.#rewind());
    onPress(find(this.#dialog, "#rewind-save"), () => this.#saveRecording());
    parts.playhead.addEventListener("change", () => {
      if (parts.playhead.shown?.at !== this.#question?.at) this.#dialog.close();
    });
  }

  ask() {
    const { shown, history } = this.#parts.playhead;
    if (!shown || !history) return;
    this.#question = { at: shown.at, frame: shown.frame };
    const frames = history.last.frame - shown.frame;
    const extent = frames > 0 ? `, ${count(frames, "frame")} so far,` : "";
    setText(this.#dialog, "h2", `Go on from frame ${shown.frame.toLocaleString("en")}?`);
    setText(this.#dialog, "#rewind-effect", "This moment becomes the present, for everybody who " +
      `uses the board. All that happened after it${extent} is lost.`);
    this.#say("");
    this.#yes.ariaDisabled = "true";
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => (this.#yes.ariaDisabled = "false"), DOUBLE_TAP_MS);
    this.#dialog.showModal();
    this.#no.focus();
  }

  /** @param {string} words */
  #say(words) {
    setText(this.#dialog, "[role=status]", words);
  }

  async #saveRecording() {
    const { board, connection } = this.#parts;
    try {
      const file = await connection.withSide((side) => side.get("recording"));
      download(new Blob([file]), `${board}.rrec`);
      this.#say(`Downloaded ${board}.rrec, which has everything up to the present.`);
    } catch (error) {
      this.#say(explain(error));
    }
  }

  async #rewind() {
    const { connection, playhead, message } = this.#parts;
    const question = this.#question;
    if (!question) return;
    let isSent = false;
    this.#yes.ariaDisabled = "true";
    this.#say("Reaching the daemon… Nothing has been sent yet.");
    try {
      await connection.withSide(async (side) => {
        // If the past has been replaced meanwhile, this closes the dialog.
        await playhead.readHistory();
        if (!this.#dialog.open || question !== this.#question) return;
        isSent = true;
        this.#dialog.close();
        playhead.goToPresent();
        message.say("Going back…");
        await side.request(Type.REWIND, question.at);
        await playhead.readHistory();
        message.say(`The board goes on from frame ${question.frame.toLocaleString("en")}.`);
      });
    } catch (error) {
      const words = isSent && error instanceof Disconnected
        ? "No answer came, so the board may or may not have gone back."
        : `Nothing was changed. ${explain(error)}`;
      this.#yes.ariaDisabled = "false";
      if (isSent) message.say(words, { failed: true });
      else this.#say(words);
    }
  }
}
