// The Monitor switch, the chosen monitor's knobs, and the sentence that says why it does not lock.

import { find, onPress, setText, write } from "../core/dom.js";
import { manualLink } from "./manual-link.js";
import { troubleOf } from "./monitor.js";

/** @import { Monitor } from "./monitor.js" */

const HOLDS = /** @type {const} */ (["h_hold", "v_hold"]);

/** @param {Monitor} monitor */
export function setUpMonitorControls(monitor) {
  const type = find(document, "#monitor-type", HTMLSelectElement);
  const knobs = find(document, "#knobs");
  const phosphor = find(knobs, "#phosphor", HTMLSelectElement);
  const centre = find(knobs, "#centre-holds", HTMLButtonElement);
  const phase = find(knobs, "#phase", HTMLButtonElement);
  const scanlines = find(knobs, "#scanlines", HTMLButtonElement);
  /** @param {string} name */
  const knob = (name) => find(knobs, `#${name}`, HTMLInputElement);

  type.addEventListener("change", () => monitor.set({ monitor: type.value }));
  phosphor.addEventListener("change", () => monitor.set({ phosphor: phosphor.value }));
  for (const name of HOLDS) {
    knob(name).addEventListener("input", () => monitor.set({ [name]: knob(name).valueAsNumber }));
  }
  onPress(centre, () => monitor.set({ h_hold: 0, v_hold: 0 }));
  onPress(phase, () => monitor.set({ phase: !monitor.settings.phase }));
  onPress(scanlines, () => monitor.set({ scanlines: !monitor.settings.scanlines }));
  find(document, "#monitor-banner p")
    .after(manualLink("Symptoms and causes", "students/monitors.md#symptoms", true));

  const show = () => {
    const { settings, report, isIdeal } = monitor;
    // To set even the same value disturbs a list that is open.
    if (type.value !== settings.monitor) type.value = settings.monitor;
    if (phosphor.value !== settings.phosphor) phosphor.value = settings.phosphor;
    knobs.hidden = isIdeal;
    for (const name of HOLDS) {
      const percent = settings[name];
      const words = `${percent > 0 ? "+" : ""}${percent.toFixed(1).replace("-", "−")} %`;
      Object.assign(knob(name), { valueAsNumber: percent, ariaValueText: words });
      setText(knobs, `#${name} + span`, words);
    }
    centre.ariaDisabled = String(!settings.h_hold && !settings.v_hold);
    phase.hidden = report?.color !== "composite";
    phase.ariaPressed = String(settings.phase);
    scanlines.ariaPressed = String(settings.scanlines);
    showBanner(monitor);
  };
  monitor.addEventListener("change", show);
  show();
}

/** @param {Monitor} monitor */
function showBanner({ report, mistake, name, isFrozen }) {
  const banner = find(document, "#monitor-banner");
  const trouble = troubleOf(report);
  const isHeld = isFrozen && report?.face && !(report.h_lock && report.v_lock);
  const sentences = [mistake, trouble && report?.message,
    trouble && isHeld && "It is shown standing still, as your system asks for reduced motion."];
  banner.hidden = !trouble && !mistake;
  banner.classList.toggle("mistake", mistake !== "");
  find(banner, "a").hidden = !trouble;
  write(find(banner, "strong"),
    trouble ? `${name} monitor · ${trouble}` : "A mistake in the link");
  setText(banner, "span", sentences.filter(Boolean).join(" "));
}
