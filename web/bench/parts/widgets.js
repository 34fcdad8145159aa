// The buttons, fields and tables that the panels are built from.

import { fill, make, onPress, write } from "../../core/dom.js";

/** @import { Child } from "../../core/dom.js" */

/**
 * @param {string | Node[]} label
 * @param {(event: MouseEvent) => void} action not taken while the button is marked as disabled
 * @param {Record<string, string>} attributes
 */
export function button(label, action, attributes = {}) {
  return onPress(make("button", { type: "button", ...attributes }, ...[label].flat()), action);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function labelled(label, control) {
  return make("label", {}, make("span", { class: "legend" }, label), control);
}

/** @param {Record<string, string>} attributes */
export function textField(attributes) {
  return make("input", {
    type: "text", spellcheck: "false", autocomplete: "off", autocapitalize: "off", ...attributes,
  });
}

/**
 * An unseen field, whose click() asks the user for a file.
 * @param {(file: File) => void} load
 * @param {Record<string, string>} attributes
 */
export function filePicker(load, attributes) {
  const picker = make("input", { type: "file", hidden: "", ...attributes });
  picker.addEventListener("change", () => {
    const file = picker.files?.[0];
    picker.value = ""; // or the same file could not be chosen again
    if (file) load(file);
  });
  return picker;
}

/** @param {Child[]} children */
export function toolbar(...children) {
  return make("div", { class: "toolbar" }, ...children);
}

/** @param {string} text */
export function hint(text = "") {
  return make("p", { class: "hint" }, text);
}

/** A line for what came of an action, which screen readers announce. */
export function statusLine() {
  const element = make("p", { class: "status-line", role: "status" });
  return {
    element,
    /**
     * @param {string} text
     * @param {boolean} failed
     */
    say(text, failed = false) {
      element.classList.toggle("failed", failed);
      write(element, text);
    },
  };
}

/**
 * A row of buttons of which one is chosen. `offer` gives it other options.
 * @param {string} label
 * @param {[value: string, label: string][]} options
 * @param {(value: string) => void} choose
 */
export function choice(label, options, choose) {
  const element = make("div", { class: "choice", role: "radiogroup", "aria-label": label });
  /** @param {string | null} value */
  const set = (value) => {
    const radios = [...element.querySelectorAll("button")];
    for (const radio of radios) {
      radio.ariaChecked = String(radio.value === value);
      radio.tabIndex = radio.value === (value ?? radios[0]?.value) ? 0 : -1;
    }
  };
  const offer = onChange((/** @type {typeof options} */ offered) => {
    element.replaceChildren(...offered.map(([value, text]) => button(text, () => {
      set(value);
      choose(value);
    }, { role: "radio", value })));
    set(null);
  });
  offer(options);
  addArrowKeys(element);
  return { element, set, offer };
}

/**
 * The arrow keys, Home and End press another button of the group.
 * @param {HTMLElement} group
 * @param {number} columns how far up and down go
 */
export function addArrowKeys(group, columns = 1) {
  group.addEventListener("keydown", (event) => {
    const buttons = [...group.querySelectorAll("button")];
    const at = buttons.findIndex((each) => each === document.activeElement);
    const to = {
      ArrowLeft: at - 1, ArrowRight: at + 1, ArrowUp: at - columns, ArrowDown: at + columns,
      Home: 0, End: -1,
    }[event.key];
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    buttons.at(to % buttons.length)?.focus();
    buttons.at(to % buttons.length)?.click();
  });
}

/**
 * A table that is rewritten cell by cell, so that a selection in it lasts.
 * @param {string[]} headings
 */
export function table(headings) {
  const body = make("tbody");
  const head = make("tr", {}, ...headings.map((text) => make("th", { class: "legend" }, text)));
  return {
    element: make("table", {}, make("thead", {}, head), body),
    body,
    /** @param {(string | number)[][]} rows */
    show(rows) {
      while (body.rows.length > rows.length) body.deleteRow(-1);
      rows.forEach((texts, index) => {
        const row = body.rows[index] ?? body.insertRow();
        texts.forEach((text, column) => write(row.cells[column] ?? row.insertCell(), `${text}`));
      });
    },
  };
}

/**
 * Redraws only for data that differ from the last, since a redraw drops focus and selection.
 * @template T
 * @param {(data: T) => void} draw
 * @returns {(data: T) => void}
 */
export function onChange(draw) {
  let last = "";
  return (data) => {
    const now = JSON.stringify(data);
    if (now !== last) draw(data);
    last = now;
  };
}

/**
 * Gives an element the children that are made from some data, whenever those data have changed.
 * @template T
 * @param {Element} element
 * @param {(data: T) => Child[]} render
 */
export function renderInto(element, render) {
  return onChange((/** @type {T} */ data) => fill(element, ...render(data)));
}
