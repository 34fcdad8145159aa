// The HD153108's two tables as swatches.

import { make } from "../../core/dom.js";
import { colourOf, hex } from "../../core/format.js";
import { addArrowKeys, button, hint, statusLine } from "../parts/widgets.js";

/** @import { MakePanel } from "../bench.js" */

const COLUMNS = 16;

/** @type {MakePanel} */
export function palettePanel(bench) {
  let chosen = { table: "color", index: 0 };
  const detail = statusLine();
  const masked = hint("The read mask keeps every pixel from the entries that are drawn small.");

  /** @type {(table: string, label: string, length: number) => HTMLElement} */
  const makeTable = (table, label, length) => {
    const group = make("div", {
      class: "swatches", role: "radiogroup", "aria-label": label, "data-table": table,
    }, ...Array.from({ length }, (_, index) => button("", () => {
      chosen = { table, index };
      bench.parts.pollNow();
    }, { role: "radio" })));
    addArrowKeys(group, length > COLUMNS ? COLUMNS : 1);
    return group;
  };
  const colours = makeTable("color", "Colour table", 256);
  const overlay = makeTable("overlay", "Overlay table", 4);

  /** @type {(group: HTMLElement, entries: number[][], readMask: number) => void} */
  const show = (group, entries, readMask) => {
    const here = group.dataset.table === chosen.table;
    group.querySelectorAll("button").forEach((swatch, index) => {
      const codes = entries[index] ?? [];
      const words = `${hex(index)}: red ${codes[0]}, green ${codes[1]}, blue ${codes[2]}`;
      swatch.style.backgroundColor = colourOf(codes);
      swatch.title = words;
      swatch.tabIndex = index === (here ? chosen.index : 0) ? 0 : -1;
      swatch.classList.toggle("masked", (index & readMask) !== 0);
      swatch.ariaChecked = String(here && index === chosen.index);
      if (here && index === chosen.index) {
        const entry = group === overlay ? "Overlay entry" : "Entry";
        detail.say(`${entry} ${words} · ${colourOf(codes)}`);
      }
    });
  };

  return {
    content: [detail.element, make("h2", { class: "legend" }, "Colour table, 16 to a row"), colours,
      make("h2", { class: "legend" }, "Overlay table"), overlay, masked],
    goTo: ({ entry }) => (chosen = entry ?? chosen),
    async refresh() {
      const { dac } = await bench.connection.getJson("state");
      show(colours, dac.palette, dac.read_mask);
      show(overlay, dac.overlay, dac.overlay_control & 3);
      masked.hidden = !dac.read_mask && !(dac.overlay_control & 3);
    },
  };
}
