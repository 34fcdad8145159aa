// Snapshots and recordings: down from the board, and back onto it. Pictures go onto it too.

import { download, make } from "../../core/dom.js";
import { explain } from "../../core/resources.js";
import { Wire } from "../../core/tables.js";
import { panelFor, restorePaused } from "../parts/board-files.js";
import { isPicture, pictureLoader } from "../parts/picture-loader.js";
import { button, filePicker, hint, statusLine } from "../parts/widgets.js";

/** @import { MakePanel } from "../bench.js" */

/** @type {MakePanel} */
export function filesPanel(bench) {
  const { connection, pause, parts } = bench;
  const result = statusLine();
  const pictures = pictureLoader(connection, result.say);

  /** @type {(resource: string, ending: string) => HTMLButtonElement} */
  const saveButton = (resource, ending) => button(`Download a ${resource}`, async () => {
    const name = `${parts.board}.${ending}`;
    const isPast = resource === "snapshot" && connection.moment !== null;
    try {
      const bytes = await connection.withSide((side) => side.get(resource));
      download(new Blob([bytes]), name);
      result.say(`Downloaded ${name}${isPast ? ", of the past moment that is shown" : ""}.`);
    } catch (error) {
      result.say(explain(error), true);
    }
  }, { id: `save-${resource}` });

  /** @param {File} file */
  const load = async (file) => {
    if (isPicture(file)) return pictures.load(file);
    if (await panelFor(file) === "console") return bench.show("console", { file });
    /** @param {string} why */
    const refuse = (why) => result.say(`${file.name} was not loaded. ${why}`, true);
    if (file.size > Wire.RESTORE_MAX) return refuse("A file may have at most 64 MiB.");
    const bytes = await file.arrayBuffer().catch(() => null);
    if (!bytes) return refuse("The browser cannot read it.");
    result.say(`Loading ${file.name}…`);
    try {
      await restorePaused(bench, new Uint8Array(bytes));
    } catch (error) {
      return refuse(explain(error));
    }
    parts.pollNow();
    const paused = pause.connection ? " The board is paused, so that its last frame stays." : "";
    return result.say(`Loaded ${file.name}.${paused}`);
  };
  pause.addEventListener("change", () => {
    if (!pause.connection && result.element.textContent.endsWith("stays.")) result.say("");
  });

  const picker = filePicker(load, { id: "restore" });

  return {
    content: [
      make("div", { class: "files" },
        saveButton("snapshot", "rsnap"), hint("The whole board at this dot, with its last frame."),
        saveButton("recording", "rrec"),
        hint("All that was done to the board, each step at its dot. It plays to the same pixels " +
          "anywhere, so it can be handed in."),
        button("Load a file…", () => picker.click()),
        hint("A snapshot or a recording takes this board's place, and a script opens in the " +
          "console. You can also drop one anywhere on the page."),
        ...pictures.controls),
      picker, result.element,
    ],
    standsAlone: true,
    goTo: ({ file }) => file && load(file),
  };
}
