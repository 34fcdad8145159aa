// The latest port accesses in words, the newest at the bottom.

import { CHIPS } from "./decode.js";
import { make, write } from "./dom.js";
import { beamPlace, hex } from "./format.js";
import { hint, labelled, onChange, table, toolbar } from "./widgets.js";

/** @import { Bench, Panel } from "./bench.js" */
/** @import { Beam } from "./resources.js" */

/**
 * @typedef {Beam & {port: number, name: string | null, write: boolean, value: number,
 *   text: string, time: number, frame: number, count: number}} Access
 */

/** @param {Access} access */
function chipOf({ name }) {
  const prefix = name?.split(".")[0] ?? "";
  return CHIPS.has(prefix) ? prefix : "board";
}

/** @param {Access} access */
function describe(access) {
  const { name, port, value, text, count } = access;
  return [
    `${access.write ? "out" : "in"} ${name ?? hex(port)} ${access.write ? "" : "→ "}${hex(value)}`,
    count > 1 ? `${text} (${count.toLocaleString("en")} times)` : text,
    access.frame,
    beamPlace(access),
  ];
}

/**
 * @param {Bench} bench
 * @returns {Panel}
 */
export function accessesPanel(bench) {
  const log = table(["Access", "Meaning", "Frame", "Beam"]);
  const scroller = make("div", { class: "scroller", tabindex: "0" }, log.element);
  const summary = hint();
  const filter = make("select", { id: "access-chip" }, make("option", { value: "" }, "All"),
    ...[...CHIPS].map(([value, { label }]) => make("option", { value }, label)));
  filter.addEventListener("change", bench.parts.hurry);

  let following = true;
  scroller.addEventListener("scroll", () => {
    following = scroller.scrollTop + scroller.clientHeight >= scroller.scrollHeight - 8;
  });
  const show = onChange((/** @type {Access[]} */ accesses) => {
    log.show(accesses.map(describe));
    accesses.forEach(({ time }, index) => {
      log.body.rows[index]?.setAttribute("title", `At dot ${time.toLocaleString("en")}`);
    });
  });

  return {
    content: [toolbar(labelled("Chip", filter), summary), scroller],
    async refresh() {
      const { accesses, total } = /** @type {{accesses: Access[], total: number}} */ (
        await bench.connection.getJson("accesses"));
      const shown = accesses.filter((access) => ["", chipOf(access)].includes(filter.value));
      write(summary, total === 0 ? "No port has been touched since power-on."
        : `${shown.length} shown, of ${total.toLocaleString("en")}. The newest is last.`);
      show(shown);
      if (following) scroller.scrollTop = scroller.scrollHeight;
    },
  };
}
