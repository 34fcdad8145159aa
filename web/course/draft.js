// A lab's draft. The daemon keeps it, and tabs and browsers meet only there.
//
// A save names the version that it builds on. If that is stale, the daemon's text is fetched and
// merged with this one. Until a text is saved the browser's storage has it too, as JSON under
// "rasterd draft PATH ID", and the next page that opens the lab takes over what it finds there.

import { isLargeCut } from "../bench/parts/script-store.js";
import { RETRY_MS, ROOT, askForFile } from "../core/api.js";
import { withUnixLines } from "../core/format.js";
import { localStore } from "../core/storage.js";
import { merge } from "./merge.js";

/**
 * @typedef {{text: string, version: number, etag: string}} Saved
 *
 * @typedef {object} Unsaved
 * @property {Saved} base the daemon's text that the others come from
 * @property {string} text
 * @property {string[]} earlier texts that were replaced before they were saved
 * @property {string[]} sent texts of which it is not known whether they arrived
 */

const SAVE_MS = 1500;
/** Of `earlier`, and of `sent`. */
const TEXTS_MAX = 8;
const STALE = 412;

/**
 * @param {string | null} json
 * @returns {Unsaved | null} null for anything else, which is then left alone
 */
function parseUnsaved(json) {
  try {
    const found = JSON.parse(json ?? "");
    const texts = [found.base.text, found.text, ...found.earlier, ...found.sent];
    return texts.every((text) => typeof text === "string") ? found : null;
  } catch {
    return null;
  }
}

/** Sends "change" when its state may have changed, and "follow" when a merge has changed `text`. */
export class Draft extends EventTarget {
  text = "";
  /** Whether a reload would find the text. */
  isSafe = true;
  /** @type {string | null} why the last exchange with the daemon failed */
  failure = null;

  #path;
  #bytesMax;
  #prefix;
  #key;
  /** @type {Saved} */
  #base = { text: "", version: 0, etag: "" };
  /** @type {string[]} */
  #earlier = [];
  /** @type {string[]} */
  #sent = [];
  #mustFetch = true;
  /** @type {Promise<void> | null} */
  #exchange = null;
  #timer = 0;

  /**
   * @param {string} path of the student's lab, from the daemon's root
   * @param {number} bytesMax
   * @param {boolean} isVisit it follows the daemon's text, and keeps no change anywhere
   */
  constructor(path, bytesMax, isVisit) {
    super();
    this.isVisit = isVisit;
    this.#path = path;
    this.#bytesMax = bytesMax;
    this.#prefix = `rasterd draft ${ROOT.pathname}${path} `;
    this.#key = this.#prefix + Math.random().toString(36).slice(2);
  }

  get isSaved() {
    return this.text === this.#base.text && this.#earlier.length + this.#sent.length === 0;
  }

  /** Comes before all else. It gives the reason if it fails, and may then be called again. */
  async open() {
    const failure = await this.#fetch();
    if (failure || this.isVisit) return failure;
    const adopted = [];
    for (const key of localStore.keys(this.#prefix)) {
      const left = parseUnsaved(localStore.read(key));
      if (!left) continue;
      const common = await this.#commonText(left.base, left.sent, this.#base);
      this.#earlier.push(...left.earlier.map((text) => merge(common, this.text, text)));
      this.text = merge(common, this.text, left.text);
      adopted.push(key);
    }
    this.#note();
    if (this.isSafe) for (const key of adopted) localStore.write(key, null);
    // Another tab has taken this one's note, but this one is still at work.
    addEventListener("storage", ({ key }) => key === this.#key && this.#note());
    addEventListener("online", () => this.save());
    document.addEventListener("visibilitychange", () => this.save());
    addEventListener("beforeunload", (event) => {
      if (!this.isSaved && (this.failure || !this.isSafe)) event.preventDefault();
    });
    this.save();
    return null;
  }

  /** @param {string} text what the typing has made of it */
  edit(text) {
    if (isLargeCut(this.text, text)) this.replace(text);
    else this.#write(text);
  }

  /**
   * The present text becomes an earlier version, even if it is not saved yet.
   * @param {string} text
   */
  replace(text) {
    if (this.text !== this.#base.text && this.text.trim() && this.#fits(this.text)) {
      this.#earlier = [...this.#earlier, this.text].slice(-TEXTS_MAX);
    }
    this.#write(text);
  }

  noteRun() {
    this.save();
  }

  /** @param {number} version the one that the daemon has now */
  follow(version) {
    if (version === this.#base.version || this.#exchange) return;
    this.#mustFetch = true;
    this.save();
  }

  /** Resolves when the present text is saved, or `failure` says why not. */
  async save() {
    while (this.#exchange) await this.#exchange;
    await (this.#exchange = this.#synchronise().finally(() => (this.#exchange = null)));
  }

  /** @param {string} text */
  #write(text) {
    this.text = text;
    this.#timer ||= setTimeout(() => this.save(), SAVE_MS);
    this.#note();
  }

  /** @param {string} text */
  #fits(text) {
    return new TextEncoder().encode(text).length <= this.#bytesMax;
  }

  /** What is typed during the last request waits for its own timer. */
  async #synchronise() {
    clearTimeout(this.#timer);
    this.#timer = 0;
    let failure = null;
    for (let isDone = false; !failure && (this.#mustFetch || !isDone);) {
      if (this.#mustFetch) {
        failure = await this.#fetch();
        isDone = false;
      } else {
        isDone = this.isVisit || this.#earlier.length === 0;
        if (!this.isVisit && !this.isSaved) failure = await this.#send();
      }
    }
    this.failure = failure;
    if (this.#mustFetch) this.#timer ||= setTimeout(() => this.save(), RETRY_MS);
    this.#note();
  }

  async #send() {
    const text = this.#earlier[0] ?? this.text;
    if (!this.#fits(text)) {
      const wasEarlier = this.#earlier.shift() !== undefined;
      return wasEarlier ? null : `a draft may have at most ${this.#bytesMax / 1024} KiB`;
    }
    const doubtful = this.#sent;
    this.#sent = [...doubtful.filter((each) => each !== text), text].slice(-TEXTS_MAX);
    this.#note();
    const answer = await askForFile(`${this.#path}/source`,
      { method: "PUT", body: text, headers: { "If-Match": this.#base.etag } });
    if (!answer.failure) {
      const { version, etag } = JSON.parse(answer.text);
      this.#base = { text, version, etag };
      this.#sent = [];
      if (this.#earlier[0] === text) this.#earlier.shift();
      return null;
    }
    // A browser repeats a request whose connection broke, so even a stale one may have arrived.
    if (answer.status >= 400 && answer.status < 500 && answer.status !== STALE) {
      this.#sent = doubtful;
    }
    // A text that is refused for what it is must not hold up those after it.
    if (answer.status === 400 && this.#earlier.shift() !== undefined) return null;
    this.#mustFetch = true;
    return answer.status === STALE ? null : answer.failure;
  }

  async #fetch() {
    const { failure, headers, text } = await askForFile(`${this.#path}/source`);
    if (failure) return failure;
    const saved = {
      text: withUnixLines(text),
      version: Number(headers.get("Rasterd-Version")),
      // A proxy that compresses makes the tag a weak one.
      etag: headers.get("ETag")?.replace(/^W\//, "") ?? "",
    };
    const common = await this.#commonText(this.#base, this.#sent, saved);
    const before = this.text;
    if (saved.etag !== this.#base.etag) this.#sent = [];
    this.#base = saved;
    this.#mustFetch = false;
    this.#earlier = this.#earlier.map((each) => merge(common, saved.text, each));
    this.text = merge(common, saved.text, before);
    if (this.text !== before) this.dispatchEvent(new Event("follow"));
    return null;
  }

  /**
   * The latest text that both this browser's and the daemon's come from.
   * @param {Saved} base
   * @param {string[]} sent
   * @param {Saved} saved
   */
  async #commonText(base, sent, saved) {
    // A daemon that has lost versions, as without --state, must not take them from here too.
    if (saved.version < base.version || sent.includes(saved.text)) return saved.text;
    if (sent.length === 0 || saved.version <= base.version + 1) return base.text;
    const next = await askForFile(`${this.#path}/versions/${base.version + 1}`);
    return !next.failure && sent.includes(next.text) ? next.text : base.text;
  }

  #note() {
    if (!this.isVisit) {
      /** @type {Unsaved} */
      const unsaved =
        { base: this.#base, text: this.text, earlier: this.#earlier, sent: this.#sent };
      const isNoted = localStore.write(this.#key, this.isSaved ? null : JSON.stringify(unsaved));
      this.isSafe = isNoted || this.isSaved;
    }
    this.dispatchEvent(new Event("change"));
  }
}
