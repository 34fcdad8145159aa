// Small helpers for the pages.

/** A browser may ask where to save a file before it reads it. */
const DOWNLOAD_MS = 60000;
/** The second tap of a double tap lands on whatever has just appeared under the finger. */
export const DOUBLE_TAP_MS = 600;

/** @typedef {Node | string | false | null | undefined} Child only a node or a text is shown */

/**
 * @template {Element} [T=HTMLElement]
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} [kind]
 */
export function find(parent, selector, kind) {
  const element = parent.querySelector(selector);
  const wanted = kind ?? HTMLElement;
  if (element instanceof wanted) return /** @type {T} */ (element);
  throw new Error(`the page has no ${wanted.name} at ${selector}`);
}

/**
 * Replaces an element's children. Strings become text, never markup.
 * @param {Element} element
 * @param {Child[]} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap((child) => child || []));
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  fill(element, ...children);
  return element;
}

/**
 * Like fill(), but it moves as few children as it can, and keeps the focus.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function arrange(parent, children) {
  const focus = document.activeElement;
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
  if (focus instanceof HTMLElement && focus !== document.activeElement) {
    focus.focus({ preventScroll: true });
  }
}

/**
 * @template {HTMLElement} T
 * @param {T} button
 * @param {(event: MouseEvent) => void} action not taken while the button is marked as disabled
 */
export function onPress(button, action) {
  button.addEventListener("click", (event) => {
    if (button.ariaDisabled !== "true") action(event);
  });
  return button;
}

/**
 * Takes a key's action in place of the browser's. With Ctrl, Alt or Command it is left alone.
 * @param {KeyboardEvent} event
 * @param {Record<string, () => void>} actions by KeyboardEvent.key
 */
export function handleKey(event, actions) {
  const action = actions[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

/**
 * Leaves equal text alone, since a rewrite drops the selection and wakes screen readers.
 * @param {Element} element
 * @param {string} text
 */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {string} text
 */
export function setText(parent, selector, text) {
  write(find(parent, selector), text);
}

/**
 * @param {Blob} file
 * @param {string} name
 */
export function download(file, name) {
  const href = URL.createObjectURL(file);
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/**
 * Adds style sheets to the page, in their order. Fails if one cannot be fetched.
 * @param {URL[]} urls
 */
export function loadStyles(urls) {
  return Promise.all(urls.map(({ href }) => new Promise((onload, onerror) => {
    const link = make("link", { rel: "stylesheet", href });
    document.head.append(Object.assign(link, { onload, onerror }));
  })));
}

/**
 * Tells the listener whether somebody could see the element: it is in view, in the front tab.
 * @param {Element} element
 * @param {(seen: boolean) => void} listener
 * @returns {() => void} stops observing
 */
export function observeVisibility(element, listener) {
  let inView = false;
  const check = () => listener(inView && !document.hidden);
  const observer = new IntersectionObserver((entries) => {
    inView = entries.at(-1)?.isIntersecting ?? false;
    check();
  });
  observer.observe(element);
  document.addEventListener("visibilitychange", check);
  return () => {
    observer.disconnect();
    document.removeEventListener("visibilitychange", check);
  };
}
