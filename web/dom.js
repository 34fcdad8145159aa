// Small helpers for the pages.

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(parent, selector, kind) {
  const element = parent.querySelector(selector);
  if (element instanceof kind) return element;
  throw new Error(`the page has no ${kind.name} at ${selector}`);
}

/**
 * Leaves equal text alone, since a rewrite drops the selection and wakes screen readers.
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {string} text
 */
export function setText(parent, selector, text) {
  const element = find(parent, selector, HTMLElement);
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Reports whether somebody could see the element: it is in view, and its tab is in front.
 * @param {Element} element
 * @param {(seen: boolean) => void} report
 * @returns {() => void} stops the reports
 */
export function onSight(element, report) {
  let inView = false;
  const check = () => report(inView && !document.hidden);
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
