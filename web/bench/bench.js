// The bench: a row of tabs, and the one panel that is open. Only that one reads the board, and
// the debugger while it has breakpoints.

import { setParameter } from "../core/address.js";
import { Disconnected } from "../core/connection.js";
import { find, loadStyles, make, observeVisibility, write } from "../core/dom.js";
import { explain } from "../core/resources.js";
import { hasStoredBreakpoints } from "./debugger/breakpoints.js";
import { EDITOR_STYLES } from "./editor/editor.js";
import { accessesPanel } from "./panels/accesses.js";
import { Analyser } from "./panels/analyser.js";
import { Console } from "./panels/console.js";
import { filesPanel } from "./panels/files.js";
import { fontsPanel } from "./panels/fonts.js";
import { memoryPanel } from "./panels/memory.js";
import { palettePanel } from "./panels/palette.js";
import { pipelinePanel } from "./panels/pipeline.js";
import { pixelPanel } from "./panels/pixel.js";
import { registersPanel } from "./panels/registers.js";
import { textPanel } from "./panels/text.js";
import { timingPanel } from "./panels/timing.js";
import { addArrowKeys, button } from "./parts/widgets.js";
import { Pause } from "./pause.js";
import { StepQueue } from "./step-queue.js";
import { Stepper } from "./stepper.js";

/** @import { Connection } from "../core/connection.js" */
/** @import { Status } from "../core/resources.js" */
/** @import { FindingBanner } from "../screen/finding-banner.js" */
/** @import { Monitor } from "../screen/monitor.js" */
/** @import { Picture } from "../screen/picture.js" */
/** @import { Screen } from "../screen/screen.js" */
/** @import { Timeline } from "../timeline/timeline.js" */
/** @import { LabConsole } from "./panels/console.js" */

/**
 * @typedef {object} Parts what the bench takes from the page
 * @property {string} board
 * @property {URL} url
 * @property {Connection} connection
 * @property {Picture} picture
 * @property {Screen} screen
 * @property {Monitor} monitor
 * @property {FindingBanner} banner
 * @property {Timeline} timeline
 * @property {() => void} pollNow reads the board again now
 *
 * @typedef {object} Extras what a course adds
 * @property {LabConsole} [lab] the console has this lab's draft, and not its own script
 * @property {Panel} [guestPanel] in the console's place, for a guest at a lecture
 *
 * @typedef {object} Target what a panel is asked to show
 * @property {{x: number, y: number}} [pixel]
 * @property {number} [address]
 * @property {{table: string, index: number}} [entry]
 * @property {{bank: number, code: number}} [glyph]
 * @property {string} [chip]
 * @property {number} [row]
 * @property {File} [file]
 * @property {number} [line] of the running program
 * @property {string | null} [origin] the preset that the line is in, unless it is in the script
 *
 * @typedef {object} Panel
 * @property {Node[]} content
 * @property {(status: Status) => Promise<void>} [refresh] about once a second, while it is seen
 * @property {(status: Status) => Promise<void>} [refreshUnseen] in its place, while it is not seen
 * @property {() => void} [close] when the bench closes
 * @property {(target: Target) => void} [goTo] each time that it is brought up
 * @property {boolean} [standsAlone] it is of use without a board
 *
 * @typedef {(bench: Bench) => Panel} MakePanel
 */

/** @type {Record<string, MakePanel>} */
const PANELS = {
  console: (bench) => bench.extras.guestPanel ?? new Console(bench),
  pipeline: pipelinePanel,
  pixel: pixelPanel,
  registers: registersPanel,
  accesses: accessesPanel,
  analyser: (bench) => new Analyser(bench),
  timing: timingPanel,
  palette: palettePanel,
  fonts: fontsPanel,
  memory: memoryPanel,
  text: textPanel,
  files: filesPanel,
};
const WATCHERS_PANEL = "text";

await loadStyles([...EDITOR_STYLES, new URL("debugger/debugger.css", import.meta.url)]);

export class Bench {
  /** @type {string | null} */
  current = null;

  #root = find(document, "#bench");
  #tabs = make("div", { class: "tabs", role: "tablist", "aria-label": "Instruments" });
  #reason = make("p");
  #toConsole = button("Open the console", () => this.show("console"));
  #absence = make("div", { class: "absence", hidden: "" }, this.#reason, this.#toConsole);
  /** @type {Map<string, {panel: Panel, element: HTMLElement}>} */
  #panels = new Map();
  #names;
  #seen = false;

  /**
   * @param {Parts} parts
   * @param {Extras} extras
   */
  constructor(parts, extras) {
    this.parts = parts;
    this.extras = extras;
    /** Names the console's text in the browser's storage. */
    this.textPath = parts.url.pathname + (extras.lab ? `labs/${extras.lab.name}` : "");
    this.connection = parts.connection;
    this.playhead = parts.timeline.playhead;
    this.pause = new Pause(parts.connection);
    this.steps = new StepQueue(this);
    this.stepper = new Stepper(this);
    this.#names = Object.keys(PANELS).filter((name) => name !== "files" || !extras.guestPanel);
    for (const name of this.#names) {
      const label = name === "console" && extras.guestPanel ? "Source"
        : name.replace(/^./, (letter) => letter.toUpperCase());
      const attributes = { id: `tab-${name}`, role: "tab", "aria-controls": `panel-${name}` };
      this.#tabs.append(button(label, () => this.show(name), attributes));
    }
    addArrowKeys(this.#tabs);
    this.#root.append(this.#tabs, this.#absence);
    this.pause.addEventListener("change", () => {
      // A breakpoint may be hit just as the bench closes.
      if (!this.isOpen && this.pause.state === "on") this.pause.resume();
      parts.pollNow();
    });
    parts.banner.addEventListener("change", () => {
      const tab = find(this.#tabs, "#tab-pipeline");
      tab.dataset.severity = parts.banner.findings[0]?.severity ?? "";
    });
    observeVisibility(this.#root, (seen) => {
      this.#seen = seen;
      if (seen) parts.pollNow();
    });
  }

  get isOpen() {
    return !this.#root.hidden;
  }

  get drives() {
    return !this.connection.isWatcher && !this.extras.guestPanel;
  }

  /** It is made if need be. A guest has none. */
  get console() {
    return /** @type {Console} */ (this.#panel("console").panel);
  }

  /**
   * @param {string} wanted a panel's name
   * @param {Target} [target]
   */
  show(wanted, target) {
    const known = this.#names.includes(wanted) ? wanted : "pipeline";
    const inspects = this.drives || this.extras.guestPanel !== undefined;
    const name = inspects ? known : WATCHERS_PANEL;
    this.current = name;
    this.#root.hidden = false;
    this.#root.dataset.panel = name;
    this.#tabs.hidden = !inspects;
    this.stepper.setOpen(this.drives);
    if (inspects) this.stepper.pointer.enable(true);
    if (!this.drives) this.pause.resume();
    for (const tab of this.#tabs.querySelectorAll("button")) {
      const chosen = tab.id === `tab-${name}`;
      tab.ariaSelected = String(chosen);
      tab.tabIndex = chosen ? 0 : -1;
    }
    // A link in one panel leads to another, and the keyboard's focus must not be left behind.
    const focusWasInPanel = document.activeElement?.closest(".panel, .absence");
    // Breakpoints work whichever panel is open, and they are the console's.
    if (this.drives && hasStoredBreakpoints(this.textPath)) this.#panel("console");
    const { panel, element } = this.#panel(name);
    this.#showAbsence(null);
    if (focusWasInPanel && focusWasInPanel !== element) element.focus();
    panel.goTo?.(target ?? {});
    // So that a reload, or a link in a handout, comes to the same panel.
    setParameter("bench", name);
    this.parts.pollNow();
  }

  /**
   * A button that leads to a line of the running program, in the console.
   * @param {number} line
   * @param {Target["origin"]} origin
   */
  sourceLink(line, origin, label = `Line ${line}${origin ? ` of ${origin}` : ""}`) {
    return button(label, () => this.show("console", { line, origin }),
      { class: "source-link", title: "Show this line of the program" });
  }

  /** On a narrow page the bench is below the screen. */
  bringIntoView() {
    this.#root.scrollIntoView({ block: "nearest" });
  }

  /** A pause ends too, as nothing would be left to show it or to end it. */
  close() {
    this.#root.hidden = true;
    this.stepper.setOpen(false);
    for (const { panel } of this.#panels.values()) panel.close?.();
    this.pause.resume();
    setParameter("bench", null);
    this.parts.pollNow();
  }

  /** @param {Status} status */
  async refresh(status) {
    const unseen = [...this.#panels].filter(([name]) => name !== this.current || !this.#seen);
    await Promise.all([this.#refreshPanel(status), this.stepper.refresh(status),
      ...unseen.map(([, { panel }]) => panel.refreshUnseen?.(status).catch(explain))]);
  }

  /** @param {Status} status */
  async #refreshPanel(status) {
    const name = this.current;
    const panel = name && this.#panels.get(name)?.panel;
    if (!panel || !this.#seen) return;
    const missing = status.clock === null && !panel.standsAlone;
    let reason = missing ? "There is no board yet, so there is nothing to look into." : null;
    try {
      if (!missing) await panel.refresh?.(status);
    } catch (error) {
      if (error instanceof Disconnected) return;
      reason = explain(error);
    }
    this.#toConsole.hidden = !missing || !this.drives;
    if (name === this.current) this.#showAbsence(reason);
  }

  /** @param {string | null} reason why the panel has nothing to show */
  #showAbsence(reason) {
    this.#absence.hidden = reason === null;
    write(this.#reason, reason ?? "");
    for (const [name, { element }] of this.#panels) {
      element.hidden = name !== this.current || reason !== null;
    }
  }

  /** @param {string} name */
  #panel(name) {
    const made = this.#panels.get(name);
    if (made) return made;
    const panel = /** @type {MakePanel} */ (PANELS[name])(this);
    const element = make("div", {
      id: `panel-${name}`, class: "panel", role: "tabpanel", tabindex: "0",
      "aria-labelledby": `tab-${name}`,
    }, ...panel.content);
    element.hidden = name !== this.current;
    this.#root.append(element);
    this.#panels.set(name, { panel, element });
    return { panel, element };
  }
}
