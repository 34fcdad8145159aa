// The raster to scale: the picture, and the porches and sync around it.

import { make, write } from "../../core/dom.js";
import { NOTHING, microseconds, rate } from "../../core/format.js";
import { isStopped } from "../../core/resources.js";
import { MASTERS } from "../../core/tables.js";
import { locateBeam } from "../parts/beam.js";
import { hint, table } from "../parts/widgets.js";

/** @import { Blanking } from "../../core/resources.js" */
/** @import { MakePanel } from "../bench.js" */

const PARTS = [["visible", "Picture"], ["front", "Front porch"], ["sync", "Sync"],
  ["back", "Back porch"]];

/**
 * @param {Blanking} blanking
 * @param {number} total
 */
function lengths({ front, sync, back }, total) {
  return [total - front - sync - back, front, sync, back];
}

/** @param {number[]} sizes a sync that is out of place makes a porch negative */
function tracks(sizes) {
  return sizes.map((size) => (size > 0 ? `minmax(2px, ${size}fr)` : "0")).join(" ");
}

/**
 * @param {string} direction
 * @param {Blanking} blanking
 * @param {number} total
 */
function describeFault(direction, { front, sync, back }, total) {
  if (sync === 0) return ` No pin has ${direction} sync.`;
  if (sync === total) return ` The ${direction} sync never ends.`;
  return front < 0 || back < 0
    ? ` The ${direction} sync reaches into the picture, so a porch is negative.` : "";
}

/** @type {MakePanel} */
export function timingPanel(bench) {
  const size = make("span");
  const spot = make("i", { hidden: "" });
  const cells = PARTS.flatMap(([down]) => PARTS.map(([across]) => {
    const part = ["sync", "front", "back"].find((name) => name === down || name === across);
    return make("div", { "data-part": part ?? "visible" });
  }));
  cells[0]?.append(size);
  const raster = make("div", {
    class: "raster", role: "img", "aria-label": "The raster to scale, as in the table below",
  }, ...cells, spot);
  const figures = table(["Part", "Dots", "Time", "Lines", "Time"]);
  const summary = hint();

  return {
    content: [raster, figures.element, summary],
    async refresh({ timing, clock }) {
      if (!timing) return;
      const state = await bench.connection.getJson("state");
      const hertz = state.ports.board_clock;
      const { h, v, line_dots: dots, frame_lines: lines, interlaced } = timing;
      const across = lengths(h, dots);
      const down = lengths(v, lines);
      raster.style.gridTemplate = `${tracks(down)} / ${tracks(across)}`;
      write(size, `${timing.width} × ${timing.height}`);

      // Interlaced, the counts are the half lines of one field.
      const share = interlaced ? 0.5 : 1;
      figures.show([...PARTS.map(([, label]) => label), interlaced ? "Line, field" : "Line, frame"]
        .map((label = "", index) => {
          const wide = across[index] ?? dots;
          const high = (down[index] ?? lines) * share;
          return [label, wide, microseconds(wide, hertz), high,
            hertz ? `${((high * dots * 1e3) / hertz).toFixed(3)} ms` : NOTHING];
        }));
      PARTS.forEach(([part = ""], row) => figures.body.rows[row]?.setAttribute("data-part", part));
      const master = `The ${MASTERS.get(timing.master)} times the monitor`;
      write(summary, !timing.signal ? `${master}, but there is no signal.`
        : `${master}: ${rate(hertz)} dots, ${rate(timing.line_hz)} lines, ` +
          `${rate(timing.field_hz)} fields. Sync is H${h.polarity} V${v.polarity}.` +
          (timing.master === "crtc" ? " Its whole retrace counts as sync." : "") +
          describeFault("horizontal", h, dots) + describeFault("vertical", v, lines));

      const place = isStopped(clock) && timing.signal
        ? await locateBeam(bench.connection, state, timing) : null;
      spot.hidden = !place;
      if (!place) return;
      spot.style.left = `${(place.x / dots) * 100}%`;
      spot.style.top = `${(place.y / lines) * 100}%`;
    },
  };
}
