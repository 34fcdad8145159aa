// The screen alone. Where a browser has no full screen, as on an iPhone, it fills the window.

import { find } from "../core/dom.js";

/** @type {Element | null} */
let focusBefore = null;

function isFull() {
  return document.body.classList.contains("full");
}

function enter() {
  focusBefore = document.activeElement;
  document.body.classList.add("full");
  find(document, "#viewport").focus();
  // If the browser refuses, the window is still filled.
  if (document.fullscreenEnabled) document.documentElement.requestFullscreen().catch(() => {});
}

function leave() {
  if (!isFull()) return;
  document.body.classList.remove("full");
  if (document.fullscreenElement) document.exitFullscreen();
  find(document, "#viewport").blur();
  if (focusBefore instanceof HTMLElement) focusBefore.focus();
}

/** @returns {() => void} goes into full screen, or out of it */
export function setUpFullScreen() {
  find(document, "#leave", HTMLButtonElement).addEventListener("click", leave);
  document.addEventListener("fullscreenchange", () => {
    if (!document.fullscreenElement) leave();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") leave();
  });
  return () => (isFull() ? leave() : enter());
}
