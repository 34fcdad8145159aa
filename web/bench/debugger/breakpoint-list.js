// The list of breakpoints, and the form that adds one on an address or a port.

import { make, write } from "../../core/dom.js";
import { Wire } from "../../core/tables.js";
import { button, hint, renderInto, textField } from "../parts/widgets.js";
import { WATCH_KINDS, isOnPort, resolveWatch } from "./breakpoints.js";

/** @import { Editor } from "../editor/editor.js" */
/** @import { Breakpoints, Watch } from "./breakpoints.js" */
/** @typedef {{words: string, line?: number, watch?: Watch}} Item */

export const TOO_MANY = `There can be at most ${Wire.BREAKPOINTS_MAX} breakpoints.`;

/**
 * @param {Breakpoints} breakpoints
 * @param {Editor} editor
 */
export function breakpointList(breakpoints, editor) {
  const list = make("ul", { id: "breakpoints" });
  const kind = make("select", { id: "watch-kind", "aria-label": "Stop at" },
    ...[...WATCH_KINDS].map(([value, words]) => new Option(words, String(value))));
  const what = textField({
    id: "watch-what", "aria-label": "A label, a port's name, or a number or range in hex",
    enterkeyhint: "done", placeholder: "address",
  });
  const refusal = make("p", { id: "watch-refusal", role: "alert" });
  const advice = hint("Click beside an instruction, or press F9 on it, to stop there.");

  function add() {
    const watch = { kind: Number(kind.value), what: what.value.trim() };
    // A label of a text that has not been run yet gets its value later.
    const names = new Map(editor.symbols);
    for (const { label } of editor.outline.lines) {
      if (label && !names.has(label.toLowerCase())) names.set(label.toLowerCase(), 0);
    }
    const wanted = isOnPort(watch.kind) ? "a port's name such as dac.color, or 0 to FF"
      : "a label, or an address from 0 to FFFF";
    const failure = breakpoints.count >= Wire.BREAKPOINTS_MAX ? TOO_MANY
      : resolveWatch(watch, names) ? "" : `Give ${wanted} in hex, or a range such as 10-1F.`;
    write(refusal, failure);
    if (failure) return;
    what.value = "";
    if (!breakpoints.has(watch)) breakpoints.toggleWatch(watch);
  }

  kind.addEventListener("change", () => {
    what.placeholder = isOnPort(Number(kind.value)) ? "port" : "address";
  });
  what.addEventListener("keydown", ({ key }) => key === "Enter" && add());
  const show = renderInto(list, (/** @type {Item[]} */ items) => items.map((item) =>
    make("li", {}, make("span", {}, item.words), button("×", () => {
      kind.focus(); // this button is about to go
      if (item.watch) breakpoints.toggleWatch(item.watch);
      if (item.line) breakpoints.toggleLine(item.line);
    }, { "aria-label": `Remove the breakpoint: ${item.words}` }))));

  const addButton = button("Add", add, { id: "add-watch" });
  return {
    content: [list, advice, make("div", { class: "watch-form" }, kind, what, addButton), refusal],
    draw() {
      const { lines, watches } = breakpoints;
      advice.hidden = lines.size > 0;
      show([
        ...[...lines].sort((a, b) => a - b).map((line) => ({ line, words: `Line ${line}` })),
        ...watches.map((watch) => ({
          watch,
          words: `${WATCH_KINDS.get(watch.kind)} ${watch.what}` +
            (resolveWatch(watch, editor.symbols) ? "" : " (not on the board yet)"),
        })),
      ]);
    },
  };
}
