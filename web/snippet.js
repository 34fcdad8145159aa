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
  const code = find(snippet, "code", HTMLElement);
  const button = find(snippet, "button", HTMLButtonElement);
  const complete = command.replace(TOKEN, () => quote(token));
  let timer = 0;
  code.textContent = command;
  button.addEventListener("click", async () => {
    try {
      // Without the last newline a shell would wait for the end of the here-document.
      await navigator.clipboard.writeText(`${complete}\n`);
      button.textContent = "Copied";
    } catch {
      // Over plain HTTP only a page from loopback has a clipboard.
      code.textContent = complete;
      getSelection()?.selectAllChildren(code);
      button.textContent = "Selected";
    }
    clearTimeout(timer);
    timer = setTimeout(() => (button.textContent = "Copy"), FEEDBACK_MS);
  });
}
