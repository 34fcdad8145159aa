// One chip's registers at a time, decoded. What has just changed is lit.

import { manualLink } from "../../screen/manual-link.js";
import { CHIPS, chipsOf } from "../parts/decode.js";
import { choice, table } from "../parts/widgets.js";

/** @import { MakePanel } from "../bench.js" */

/** Where the manual describes each chip's registers, under students/. */
const PAGES = new Map([
  ["crtc", "chips/8275.md#commands"], ["shifter", "chips/82731.md#pins"],
  ["vdg", "chips/m5c6847.md"], ["sync", "chips/lm1882.md#registers"],
  ["dac", "chips/hd153108.md#registers"], ["cpu", "chips/8085.md#registers"],
  ["dmac", "chips/8257.md#registers"], ["key", "keyboard.md"], ["board", "board.md#ports"],
]);

/** @type {MakePanel} */
export function registersPanel(bench) {
  const registers = table(["Register", "Value", "Meaning"]);
  /** @type {string | null} at first, the master */
  let chip = null;
  /** @type {Map<string, string>} */
  let before = new Map();

  /** @param {string} name */
  const choose = (name) => {
    chip = name;
    chips.set(name);
    before = new Map();
    bench.parts.pollNow();
  };
  const chips = choice("Chip", chipsOf(), choose);

  return {
    content: [chips.element, registers.element],
    goTo: (target) => target.chip && choose(target.chip),
    async refresh() {
      const state = await bench.connection.getJson("state");
      const fitted = chipsOf(state.fitted);
      chips.offer(fitted);
      if (chip === null || !fitted.some(([name]) => name === chip)) chip = state.master;
      chips.set(chip);
      const rows = CHIPS.get(chip)?.decode(state) ?? [];
      registers.show(rows);
      const page = `students/${PAGES.get(chip)}`;
      rows.forEach(([name, value], index) => {
        const row = registers.body.rows[index];
        // Counters have no value of their own, and move all the time.
        row?.classList.toggle("lit", (before.get(name) ?? value) !== value);
        const link = manualLink(name, page);
        const cell = row?.cells[0];
        if (cell && !link.isEqualNode(cell.firstChild)) cell.replaceChildren(link);
      });
      before = new Map(rows.map(([name, value]) => [name, value]));
    },
  };
}
