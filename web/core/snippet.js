// Commands that make a board, ready to paste into a shell.

import { find } from "./dom.js";
import { token } from "./token.js";

export const FIRST_SCRIPT = `preset text80x25
fill 0 2000 0x20
store 0 "HELLO, WORLD"
`;
const SCRIPT = `<<'END'\n${FIRST_SCRIPT}END`;
const FEEDBACK_MS = 2000;
/** Stands for the token on the page, where others may see it. What is copied has the token. */
const TOKEN = '"$RASTERD_TOKEN"';

/** @param {string} word */
function quote(word) {
  return /^[\w./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** @param {URL} boardUrl */
export function curlCommand(boardUrl) {
  const bearer = token && `  --oauth2-bearer ${TOKEN} \\\n`;
  const url = quote(new URL("script", boardUrl).href);
  return `curl ${url} \\\n${bearer}  --data-binary @- ${SCRIPT}`;
}

/** @param {string} board */
export function rasterctlCommand(board) {
  return `rasterctl --board ${quote(board)}${token && ` --token ${TOKEN}`} \\\n  run - ${SCRIPT}`;
}

/**
 * @param {HTMLElement} snippet holds a code element and a button
 * @param {string} command
 */
export function fillSnippet(snippet, command) {
  const code = find(snippet, "code");
  const button = find(snippet, "button", HTMLButtonElement);
  // Without the last newline a shell would wait for the end of the here-document.
  const complete = `${command.replace(TOKEN, () => quote(token))}\n`;
  let timer = 0;
  /** The button has selected the command, and it has not been copied yet. */
  let isOffered = false;
  code.textContent = command;

  /** @param {string} word */
  const report = (word) => {
    button.textContent = word;
    clearTimeout(timer);
    timer = setTimeout(() => (button.textContent = "Copy"), FEEDBACK_MS);
  };
  // The token goes straight to the clipboard, and is never part of the page.
  document.addEventListener("copy", (event) => {
    if (isOffered && String(getSelection()).replaceAll("\r", "") === command) {
      event.clipboardData?.setData("text/plain", complete);
      event.preventDefault();
      report("Copied");
    }
    isOffered = false;
  });
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(complete);
      report("Copied");
    } catch {
      // Over plain HTTP only a page from loopback has that. If the older way fails too, the
      // command stays selected for Ctrl+C.
      getSelection()?.selectAllChildren(code);
      isOffered = true;
      report("Selected");
      document.execCommand("copy");
    }
  });
}
