// The picture's way from memory to the screen, with the stage that loses it, and all findings.

import { find, make, write } from "../../core/dom.js";
import { count, hex, rate } from "../../core/format.js";
import { showsText } from "../../core/resources.js";
import { STAGES } from "../../core/tables.js";
import { headline } from "../../screen/finding-banner.js";
import { findingLink } from "../../screen/manual-link.js";
import { troubleOf } from "../../screen/monitor.js";
import { button, hint, onChange } from "../parts/widgets.js";

/** @import { Finding, State } from "../../core/resources.js" */
/** @import { Monitor } from "../../screen/monitor.js" */
/** @import { MakePanel, Target } from "../bench.js" */

/**
 * Where each stage is looked into.
 * @type {Record<string, [panel: string, target?: Target]>}
 */
const INSTRUMENTS = {
  ram: ["memory"],
  dma: ["registers", { chip: "board" }],
  crtc: ["registers", { chip: "crtc" }],
  font: ["fonts"],
  shifter: ["registers", { chip: "shifter" }],
  vdg: ["registers", { chip: "vdg" }],
  bitmap: ["registers", { chip: "board" }],
  cpu: ["console"],
  bus: ["accesses"],
  clock: ["timing"],
  sync: ["registers", { chip: "sync" }],
  dac: ["palette"],
};

/**
 * @param {State} state
 * @returns {Record<string, [used: boolean, doing: string]>}
 */
function describeStages(state) {
  const { crtc, shifter, ports, mixer } = state;
  const text = showsText(state);
  return {
    ram: [mixer.source !== "none" || text, ""],
    dma: [text, state.dma.mode],
    crtc: [text, `${crtc.format.columns}×${crtc.format.rows}`],
    font: [text, `bank ${shifter.bank}`],
    shifter: [text, count(shifter.rclk, "dot")],
    vdg: [mixer.source === "vdg", state.vdg.mode],
    bitmap: [mixer.source === "bitmap",
      `${count(ports.bitmap_stride, "byte")} a row from ${hex(ports.bitmap_base, 4)}`],
    cpu: [true, state.cpu?.halted ? "halted" : state.cpu?.model ?? ""],
    bus: [true, `source: ${mixer.source}`],
    clock: [true, ports.board_clock ? rate(ports.board_clock) : "0 Hz"],
    sync: [state.master === "sync", state.sync.state],
    dac: [true, "palette, DAC"],
  };
}

/**
 * @param {string} stage
 * @param {string} label
 * @param {() => void} open
 */
function makeStage(stage, label, open) {
  const doing = make("small");
  const badge = make("span", { class: "badge" });
  const box = button([make("b", {}, label), doing, badge], open, { "data-stage": stage });
  box.hidden = stage === "cpu";
  return { stage, box, doing, badge };
}

/**
 * The last stage is no part of the board, so it has no findings, and leads to the Monitor switch.
 * @param {Monitor} monitor
 */
function monitorStage(monitor) {
  const { box, doing, badge } =
    makeStage("monitor", "Monitor", () => find(document, "#monitor-type").focus());
  const show = () => {
    const { report, isIdeal, name } = monitor;
    const trouble = troubleOf(report);
    const state = isIdeal ? "needs no sync"
      : report && (trouble || (report.signal ? "locked" : "no signal"));
    box.classList.toggle("unused", isIdeal);
    box.dataset.severity = trouble && "warning";
    write(badge, box.dataset.severity);
    write(doing, state ? `${name}: ${state}` : name);
  };
  monitor.addEventListener("change", show);
  show();
  return box;
}

/** @type {MakePanel} */
export function pipelinePanel(bench) {
  let by8257 = false;
  const stages = Object.entries(INSTRUMENTS).map(([stage, [panel, target]]) =>
    makeStage(stage, STAGES.get(stage) ?? stage.toUpperCase(),
      () => bench.show(panel, stage === "dma" && by8257 ? { chip: "dmac" } : target)));
  const list = make("ol", { class: "findings", "aria-label": "Findings" });
  const allWell = make("p", { class: "all-well", hidden: "" }, "No errors and no warnings.");

  const showFindings = onChange((/** @type {Finding[]} */ findings) => {
    allWell.hidden = findings.some(({ severity }) => severity !== "note");
    list.replaceChildren(...findings.map((finding) => {
      const { line, origin } = finding;
      const times = finding.count > 1 ? ` · ${count(finding.count, "time")}` : "";
      return make("li", { "data-severity": finding.severity },
        make("strong", { class: "legend" }, findingLink(headline(finding), finding.code), times),
        " ", make("span", {}, finding.message),
        ...line ? [" ", bench.sourceLink(line, origin)] : []);
    }));
    for (const { stage, box, badge } of stages) {
      const severity = ["error", "warning"].find((worst) =>
        findings.some((finding) => finding.stage === stage && finding.severity === worst));
      box.dataset.severity = severity ?? "";
      write(badge, severity ?? "");
    }
  });
  const { banner } = bench.parts;
  banner.addEventListener("change", () => showFindings(banner.findings));

  return {
    content: [
      make("div", { class: "pipeline", role: "group", "aria-label": "Stages" },
        ...stages.map(({ box }) => box), monitorStage(bench.parts.monitor)),
      hint("Choose a stage to look into it. The dashed ones are not in use."), allWell, list,
    ],
    async refresh() {
      const state = await bench.connection.getJson("state");
      const described = describeStages(state);
      by8257 = state.dma.mode === "8257";
      for (const { stage, box, doing } of stages) {
        const [used, words] = described[stage] ?? [false, ""];
        box.hidden = stage === "cpu" && !state.cpu;
        box.classList.toggle("unused", !used);
        write(doing, used ? words : "");
      }
    },
  };
}
