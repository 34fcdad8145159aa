// A lab's handout. The daemon's page is copied element by element, and only what Markdown makes.

import { ROOT, askForFile } from "../core/api.js";
import { make } from "../core/dom.js";
import { withToken } from "../core/token.js";
import { labAddress } from "./lab-list.js";

/** @import { Monitor } from "../screen/monitor.js" */

const TAGS = new Set(("a blockquote br code del div em h1 h2 h3 h4 h5 h6 hr li ol p pre span " +
  "strong table tbody td th thead tr u ul").split(" "));
const ATTRIBUTES = ["align", "start", "title"];
/** Keeps a heading such as "Bench" from taking the id of a part of the page. */
const ID_PREFIX = "handout-";

/**
 * A picture needs the token, which an <img> cannot send.
 * @param {Element} original
 * @param {URL} page
 */
function copyPicture(original, page) {
  const picture = make("img", { alt: original.getAttribute("alt") ?? "" });
  const url = addressOf(original, "src", page);
  if (url?.href.startsWith(`${ROOT}labs/`) || url?.href.startsWith(`${ROOT}manual/`)) {
    askForFile(url.href).then(({ failure, file }) => {
      if (!failure && file.type.startsWith("image/")) picture.src = URL.createObjectURL(file);
    });
  }
  return picture;
}

/**
 * @param {Element} element
 * @param {string} attribute
 * @param {URL} page
 */
function addressOf(element, attribute, page) {
  try {
    const text = element.getAttribute(attribute);
    return text === null ? null : new URL(text, page);
  } catch {
    return null;
  }
}

/**
 * @param {HTMLElement} link
 * @param {URL | null} url
 * @param {URL} page
 */
function aim(link, url, page) {
  if (!url || !/^(https?|mailto):$/.test(url.protocol)) return;
  const [, lab] = url.href.startsWith(ROOT.href) &&
    url.pathname.slice(ROOT.pathname.length).match(/^labs\/([^/]+)\/?$/) || [];
  if (url.href.startsWith(`${page}#`)) {
    link.setAttribute("href", url.hash);
    // To follow it would take the token out of the address.
    link.addEventListener("click", (event) => {
      event.preventDefault();
      document.getElementById(ID_PREFIX + decodeURIComponent(url.hash.slice(1)))?.scrollIntoView();
    });
  } else if (url.href.startsWith(`${page}?`) && url.searchParams.has("monitor")) {
    link.dataset.monitor = url.search;
    url.searchParams.set("lab", lab ?? "");
    link.setAttribute("href", withToken(url.search));
  } else if (lab) {
    link.setAttribute("href", labAddress(lab));
  } else {
    Object.assign(link, { href: url.href, target: "_blank", rel: "noreferrer" });
  }
}

/**
 * @param {Node} node
 * @param {URL} page
 * @returns {Node | string}
 */
function copy(node, page) {
  if (!(node instanceof Element)) return node instanceof Text ? node.data : "";
  const tag = node.localName;
  if (tag === "img") return copyPicture(node, page);
  if (tag === "input") return node.hasAttribute("checked") ? "☑ " : "☐ ";
  const element = document.createElement(TAGS.has(tag) ? tag : "span");
  for (const name of ATTRIBUTES.filter((each) => node.hasAttribute(each))) {
    element.setAttribute(name, node.getAttribute(name) ?? "");
  }
  if (node.id) element.id = ID_PREFIX + node.id;
  if (node.className === "table") element.className = "table";
  // What may scroll sideways must be within the keyboard's reach.
  if (tag === "pre" || node.className === "table") element.tabIndex = 0;
  if (tag === "a") aim(element, addressOf(node, "href", page), page);
  element.append(...[...node.childNodes].map((child) => copy(child, page)));
  return element;
}

/**
 * A link such as `?monitor=ntsc` sets the Monitor switch, and the lab opens with the first of them.
 * @param {HTMLElement} container
 * @param {Monitor} monitor
 */
function connectMonitorLinks(container, monitor) {
  const links = [...container.querySelectorAll("a")].filter(({ dataset }) => dataset.monitor);
  for (const link of links) {
    link.addEventListener("click", (event) => {
      event.preventDefault();
      monitor.follow(new URLSearchParams(link.dataset.monitor));
    });
  }
  if (links[0]) monitor.suggest(new URLSearchParams(links[0].dataset.monitor));
}

/**
 * @param {HTMLElement} container
 * @param {string} lab
 * @param {Monitor} monitor
 * @returns {Promise<string | null>} why it could not be shown
 */
export async function showHandout(container, lab, monitor) {
  const page = new URL(`labs/${lab}/`, ROOT);
  const { failure, text } = await askForFile(page.href);
  const main = new DOMParser().parseFromString(text, "text/html").querySelector("main");
  container.replaceChildren(...[...main?.childNodes ?? []].map((node) => copy(node, page)));
  connectMonitorLinks(container, monitor);
  return failure;
}
