// Commands that make a board, ready to paste into a shell.

import { find } from "./dom.js";

export const FIRST_SCRIPT = `preset text80x25
fill 0 2000 0x20
store 0 "HELLO, WORLD"
`;
const SCRIPT = `<<'END'\n${FIRST_SCRIPT}END`;
const FEEDBACK_MS = 2000;

/** @param {string} word */
function quote(word) {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** @param {URL} boardUrl */
export function curlCommand(boardUrl) {
  return `curl ${quote(new URL("script", boardUrl).href)} \\\n  --data-binary @- ${SCRIPT}`;
}

/** @param {string} board */
export function rasterctlCommand(board) {
  return `rasterctl --board ${quote(board)} \\\n  run - ${SCRIPT}`;
}

/**
 * @param {HTMLElement} snippet holds a code element and a button
 * @param {string} command
 */
export function fillSnippet(snippet, command) {
  const code = find(snippet, "code", HTMLElement);
  const button = find(snippet, "button", HTMLButtonElement);
  let timer = 0;
  code.textContent = command;
  button.addEventListener("click", async () => {
    try {
      // Without the last newline a shell would wait for the end of the here-document.
      await navigator.clipboard.writeText(`${command}\n`);
      button.textContent = "Copied";
    } catch {
      // Over plain HTTP only a page from loopback has a clipboard.
      getSelection()?.selectAllChildren(code);
      button.textContent = "Selected";
    }
    clearTimeout(timer);
    timer = setTimeout(() => (button.textContent = "Copy"), FEEDBACK_MS);
  });
}
