// The port accesses in words: a list of the latest, or a map of where one frame's fell.

import { fill, make, write } from "../../core/dom.js";
import { beamPlace, hex, hexDigits, sentence } from "../../core/format.js";
import { Limit } from "../../core/tables.js";
import { Fault } from "../../core/wire.js";
import { CHIPS, chipsOf } from "../parts/decode.js";
import { RasterMap } from "../parts/raster-map.js";
import {
  button, choice, hint, labelled, onChange, renderInto, table, toolbar,
} from "../parts/widgets.js";

/** @import { Access, Log, Place, Raster, RasterAccess, Status } from "../../core/resources.js" */
/** @import { Bench, MakePanel } from "../bench.js" */

/**
 * @typedef {object} View
 * @property {HTMLElement[]} elements
 * @property {(status: Status) => Promise<void>} read
 * @property {() => boolean} isInUse on a busy board, what is being read would slide away
 * @property {() => void} letGo
 * @property {(wanted: (access: Access) => boolean, still: boolean) => void} draw
 */

const MAP_HELP = "Point at a mark, or choose one with a click or the arrow keys. A write is " +
  "filled and a read hollow. A tint is a loop that polls.";

/** @param {Access} access */
function chipOf({ name }) {
  const prefix = name?.split(".")[0]?.replace("ppi", "key") ?? "";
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
 * The instruction that made an access, without its comment.
 * @param {Bench} bench
 * @param {Place} place
 */
function makeSource(bench, { address, line, origin, source }) {
  return make("div", { class: "made-by" }, ...line === null
    ? [`The instruction at ${hexDigits(address, 4)}`]
    : [bench.sourceLink(line, origin), " ",
      make("code", { title: source ?? "" }, source?.split(";")[0]?.trim() ?? "")]);
}

/**
 * @param {Bench} bench
 * @param {HTMLElement} summary
 * @returns {View}
 */
function listView(bench, summary) {
  const log = table(["Access", "Meaning", "Frame", "Beam"]);
  const scroller = make("div", { class: "scroller", tabindex: "0" }, log.element);
  /** @type {Log} as it is shown */
  let shown = { accesses: [], total: 0 };
  let latest = shown;
  let scrolledUp = false;

  const isSelected = () => {
    const selection = getSelection();
    return selection?.isCollapsed === false && scroller.contains(selection.anchorNode);
  };
  scroller.addEventListener("scroll", () => {
    scrolledUp = scroller.scrollTop + scroller.clientHeight < scroller.scrollHeight - 8;
  });
  const show = onChange((/** @type {Access[]} */ accesses) => {
    log.show(accesses.map(describe));
    accesses.forEach(({ time, by }, index) => {
      const row = log.body.rows[index];
      row?.setAttribute("title", `At dot ${time.toLocaleString("en")}`);
      if (by) row?.cells[1]?.append(makeSource(bench, by));
    });
  });

  return {
    elements: [scroller],
    async read() {
      latest = await bench.connection.getJson("accesses");
    },
    isInUse: () => scrolledUp || isSelected() || log.body.contains(document.activeElement),
    letGo() {
      scrolledUp = false;
      if (isSelected()) getSelection()?.removeAllRanges();
    },
    draw(wanted, still) {
      if (!still) shown = latest;
      const { accesses, total } = shown;
      const chosen = accesses.filter(wanted);
      const since = latest.total - total;
      const order = !still ? "The newest is last."
        : `Held still${since > 0 ? `; ${since.toLocaleString("en")} more have come` : ""}.`;
      write(summary, total === 0 && !still ? "No port has been touched since power-on."
        : `${chosen.length} shown, of ${total.toLocaleString("en")}. The board keeps the latest ` +
          `${Limit.LOGGED_ACCESSES}. ${order}`);
      show(chosen);
      if (!still) scroller.scrollTop = scroller.scrollHeight;
    },
  };
}

/**
 * @param {Bench} bench
 * @param {HTMLElement} summary
 * @param {() => void} redraw
 * @returns {View}
 */
function mapView(bench, summary, redraw) {
  /** @type {Raster | string} or why there is none */
  let shown = "";
  /** @type {Raster | string} */
  let latest = shown;
  let wasInUse = false;
  const legend = make("ul", { class: "map-legend", "aria-label": "Accesses by chip" });
  const details = make("div", { class: "map-details", role: "status" });

  const showDetails = renderInto(details, (/** @type {RasterAccess | null} */ access) => {
    if (!access) return [hint(MAP_HELP)];
    const [what, meaning] = describe(access);
    const where = access.x === null ? beamPlace(access) : `pixel ${beamPlace(access)}`;
    return [make("b", {}, `${what}`), ` at dot ${access.dot} of scan line ${access.line}, ${where}`,
      make("div", {}, `${meaning}`), access.by && makeSource(bench, access.by)];
  });
  /** @type {RasterMap} */
  const map = new RasterMap({
    picture: bench.parts.picture,
    colourOf: (access) => CHIPS.get(chipOf(access))?.colour ?? "",
    open: ({ by }) => by?.line && bench.show("console", { line: by.line, origin: by.origin }),
    tell(access) {
      showDetails(access);
      if (wasInUse !== (wasInUse = map.isInUse)) redraw();
    },
  });
  const showLegend = renderInto(legend, (/** @type {[string, string][]} */ entries) =>
    entries.map(([colour, words]) => {
      const entry = make("li", {}, words);
      entry.style.setProperty("--colour", colour);
      return entry;
    }));

  return {
    elements: [map.element, legend, details],
    async read({ clock }) {
      try {
        // A board that stands still shows what led up to the present dot.
        const frame = clock === "live" ? "last" : "latest";
        latest = await bench.connection.getJson("raster", { frame });
      } catch (error) {
        if (!(error instanceof Fault)) throw error;
        latest = sentence(error.message);
      }
    },
    isInUse: () => map.isInUse,
    letGo: () => map.letGo(),
    draw(wanted, still) {
      if (!still || typeof shown === "string") shown = latest;
      for (const element of this.elements) element.hidden = typeof shown === "string";
      if (typeof shown === "string") {
        write(summary, shown);
        return;
      }
      const { beam, whole, accesses } = shown;
      const chosen = accesses.filter(wanted);
      map.show(shown, chosen);
      showLegend([...CHIPS].flatMap(([chip, { label, colour }]) => {
        const marks = chosen.filter((access) => chipOf(access) === chip).length;
        return marks ? [[colour, `${label}: ${marks.toLocaleString("en")}`]] : [];
      }));
      const marks = chosen.length === 1 ? "1 access"
        : `${chosen.length.toLocaleString("en")} accesses`;
      write(summary, `${marks} in ${beam ? "one frame up to the beam" : "the last frame"}.` +
        `${whole ? "" : " The first were too many to keep."}${still ? " Held still." : ""}`);
    },
  };
}

/** @type {MakePanel} */
export function accessesPanel(bench) {
  const summary = hint();
  const filter = make("select", { id: "access-chip" });
  const [list, map] = [listView(bench, summary), mapView(bench, summary, () => draw())];
  let view = list;
  let heldByButton = false;

  const isStill = () => heldByButton || view.isInUse();
  const letGo = () => {
    heldByButton = false;
    view.letGo();
  };
  const still = button("Hold still", () => {
    if (isStill()) letGo();
    else heldByButton = true;
    draw();
  }, { id: "hold-accesses", "aria-pressed": "false" });
  const draw = () => {
    view.draw((access) => ["", chipOf(access)].includes(filter.value), isStill());
    still.ariaPressed = String(isStill());
  };
  filter.addEventListener("change", draw);
  const showChips = onChange((/** @type {[string, string][]} */ chips) => {
    const chosen = filter.value;
    fill(filter, new Option("All", ""), ...chips.map(([value, label]) => new Option(label, value)));
    if (chips.some(([value]) => value === chosen)) filter.value = chosen;
  });
  showChips(chipsOf());

  /** @param {string} name */
  const choose = (name) => {
    letGo();
    view = name === "map" ? map : list;
    views.set(name);
    for (const each of [list, map]) {
      for (const element of each.elements) element.hidden = each !== view;
    }
  };
  const views = choice("View", [["list", "List"], ["map", "Raster map"]], (name) => {
    choose(name);
    bench.parts.pollNow();
  });
  choose("list");

  return {
    content: [toolbar(views.element, labelled("Chip", filter), still), summary, ...list.elements,
      ...map.elements],
    // Whoever comes back to the panel has done something, and wants to see what came of it.
    goTo: letGo,
    async refresh(status) {
      const asked = view;
      await asked.read(status);
      showChips(chipsOf(status.timing?.fitted));
      if (asked === view) draw();
    },
  };
}
