// The screen as text, to select or to have read out.

import { make, write } from "../../core/dom.js";
import { hint } from "../parts/widgets.js";

/** @import { MakePanel } from "../bench.js" */

/**
 * Row by row, so that a clock in one corner does not undo a selection elsewhere.
 * @param {HTMLElement} page
 * @param {string[]} rows
 */
function showRows(page, rows) {
  page.hidden = rows.length === 0;
  page.style.setProperty("--columns", String([...rows[0] ?? ""].length));
  while (page.children.length > rows.length) page.lastElementChild?.remove();
  rows.forEach((row, index) => {
    write(page.children[index] ?? page.appendChild(make("span")), `${row.trimEnd()}\n`);
  });
}

/** @type {MakePanel} */
export function textPanel(bench) {
  /** @type {(id: string, label: string) => HTMLElement} */
  const makePage = (id, label) => make("pre", {
    id, class: "page well", role: "region", "aria-label": label, tabindex: "0", hidden: "",
  });
  const page = makePage("screen-text", "The screen as text");
  const under = makePage("vdg-text", "The VDG's text, under the overlay");
  const summary = hint();
  return {
    content: [summary, page, under],
    async refresh() {
      const { rows, cursor, vdg } = await bench.connection.getJson("text");
      showRows(page, rows);
      showRows(under, vdg?.rows ?? []);
      const place = cursor ? ` The cursor is in column ${cursor.column} of row ${cursor.row}.` : "";
      write(summary, rows.length === 0 ? "This picture has no characters."
        : `The last frame's characters, to select and copy.${place}`);
    },
  };
}
