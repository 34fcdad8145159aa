// Keeps a board's script, and its earlier versions, in the browser's storage. All tabs share them.
//
// The script is plain text under "rasterd script PATH". Each version is JSON under a key of its
// own, so two tabs never rewrite one list.

import { commonEnds } from "../../core/align.js";
import { localStore } from "../../core/storage.js";

/**
 * Why a version was kept. `replaced`: something else took its place. `checkpoint`: it was run, or
 * was there before the typing began. `preset` and `file`: it was loaded, and can be had again.
 * @typedef {"replaced" | "checkpoint" | "preset" | "file"} Kind
 * @typedef {{text: string, time: number, kind: Kind, note: string}} Version
 */

/** Each kind has room of its own, so that many runs or presets never push out a replaced text. */
const ROOM = {
  replaced: { versions: 50, characters: 1000000 },
  checkpoint: { versions: 20, characters: 200000 },
  preset: { versions: 5, characters: 100000 },
  file: { versions: 5, characters: 100000 },
};
/** An edit that takes away this many characters, or half of the text, is a replacement. */
const LARGE_CUT = 200;
const SMALL_CUT = 4;

/**
 * @param {string | null} json
 * @returns {Version | null} null for anything but a version, which is then left alone
 */
function parseVersion(json) {
  try {
    const { text, time, kind, note } = JSON.parse(json ?? "");
    const good = typeof text === "string" && Object.hasOwn(ROOM, kind) &&
      new Date(time).getTime() === time;
    return good ? { text, time, kind, note: String(note) } : null;
  } catch {
    return null;
  }
}

/**
 * @param {string} before
 * @param {string} after
 */
export function isLargeCut(before, after) {
  const { head, tail } = commonEnds(before, after);
  const cut = before.length - head - tail;
  return cut >= Math.min(LARGE_CUT, Math.max(SMALL_CUT, before.length / 2));
}

/** Sends "change" when the versions or `isSafe` may have changed, and "follow" when `text` has
 * become what another tab wrote. */
export class ScriptStore extends EventTarget {
  text;
  /** Whether a reload would find the text, and every text that was replaced. */
  isSafe;

  #key;
  #versionPrefix;
  #firstText;
  /** What the storage held when this tab last looked. */
  #stored;
  /** @type {"nobody" | "this tab" | "another tab"} who last changed the text since it was loaded */
  #writer = "nobody";
  /** @type {Map<string, Version>} those that found no room, and last as long as the page */
  #unstored = new Map();
  /** @type {Version[] | null} as they were last read, since each keystroke asks for them */
  #versions = null;

  /**
   * @param {string} path of the board's page
   * @param {string} firstText for a board that has no script yet
   */
  constructor(path, firstText) {
    super();
    this.#key = `rasterd script ${path}`;
    this.#versionPrefix = `rasterd version ${path} `;
    this.#firstText = firstText;
    this.#stored = localStore.read(this.#key);
    this.text = this.#stored ?? firstText;
    const probe = `rasterd probe ${path}`;
    this.isSafe = localStore.write(probe, firstText) && localStore.write(probe, null);
    addEventListener("storage", ({ key }) => {
      if (key === this.#key) this.#follow();
      if (key !== null && !key.startsWith(this.#versionPrefix)) return;
      this.#versions = null;
      this.#announce();
    });
    // A page that was kept for the Back button has missed those events.
    addEventListener("pageshow", () => {
      this.#versions = null;
      this.#follow();
    });
  }

  /** Whether leaving the page now would lose something. */
  get wouldLose() {
    const stored = localStore.read(this.#key) ?? this.#firstText;
    return this.#endangered().length > 0 || this.text !== stored;
  }

  /** The newest first. */
  versions() {
    return (this.#versions ??= this.#entries().map(([, version]) => version));
  }

  /** @param {string} text what the typing has made of it */
  edit(text) {
    if (isLargeCut(this.text, text)) this.#keep(this.text, "replaced", "before a large deletion");
    else if (this.#writer !== "this tab") this.#keep(this.text, "checkpoint", "before editing");
    this.#write(text);
  }

  /**
   * @param {string} text
   * @param {string} name of what takes the present text's place
   * @param {"preset" | "file"} [kind] if that is not an earlier version
   */
  replace(text, name, kind) {
    this.#keep(this.text, "replaced", `before ${name}`);
    this.#write(text);
    if (kind) this.#keep(text, kind, name);
    this.#announce();
  }

  noteRun() {
    this.#keep(this.text, "checkpoint", "as it was run");
    this.#announce();
  }

  /** @param {string} text */
  #write(text) {
    const found = localStore.read(this.#key);
    if (found !== null && found !== this.#stored) this.#keep(found, "replaced", "from another tab");
    this.#stored = found;
    this.text = text;
    this.#writer = "this tab";
    for (const [key, version] of this.#unstored) {
      if (localStore.write(key, JSON.stringify(version))) this.#unstored.delete(key);
    }
    // A text that found no room as a version must stay where it is.
    const isOnlyCopy = this.#endangered().some((version) => version.text === found);
    if (!isOnlyCopy && localStore.write(this.#key, text)) this.#stored = text;
    this.isSafe = !this.wouldLose;
    this.#announce();
  }

  #follow() {
    const found = localStore.read(this.#key);
    if (found === null || found === this.#stored) return;
    if (this.#writer !== "another tab") {
      this.#keep(this.text, "replaced", "before another tab changed it");
    }
    this.text = this.#stored = found;
    this.#writer = "another tab";
    this.isSafe = !this.wouldLose;
    this.dispatchEvent(new Event("follow"));
    this.#announce();
  }

  /**
   * A text is kept once. A preset stays a preset, and a replaced text never becomes less.
   * @param {string} text
   * @param {Kind} kind
   * @param {string} note
   */
  #keep(text, kind, note) {
    if (!text.trim() || (kind !== "replaced" && text.length > ROOM[kind].characters)) return;
    if (text === this.#firstText && kind !== "preset") {
      if (kind === "replaced") this.#keep(text, "preset", "the example");
      return;
    }
    const entries = this.#entries();
    const [twinKey, twin] = entries.find(([, version]) => version.text === text) ?? [];
    if (twin && kind !== "preset" && (twin.kind === "preset" || kind !== "replaced")) return;
    const time = Math.max(Date.now(), (entries[0]?.[1].time ?? 0) + 1);
    const key = twinKey ?? `${this.#versionPrefix}${time}-${Math.random().toString(36).slice(2)}`;
    const version = { text, time, kind, note };
    this.#versions = null;
    if (localStore.write(key, JSON.stringify(version))) {
      this.#unstored.delete(key);
      this.#prune(entries.filter(([other, older]) => other !== key && older.kind === kind), kind);
    } else if (kind !== "checkpoint" && localStore.read(key) === null) {
      this.#unstored.set(key, version);
    }
  }

  /**
   * Drops those that no longer fit beside a new one. A large text goes before many small ones.
   * @param {[string, Version][]} older
   * @param {Kind} kind
   */
  #prune(older, kind) {
    let { versions, characters } = ROOM[kind];
    for (const [key, { text }] of older) {
      if (versions > 1 && text.length <= characters) {
        versions--;
        characters -= text.length;
      } else {
        localStore.write(key, null);
      }
    }
  }

  /** The replaced texts that only this page has. */
  #endangered() {
    return [...this.#unstored.values()].filter(({ kind }) => kind === "replaced");
  }

  #entries() {
    const entries = new Map(this.#unstored);
    for (const key of localStore.keys(this.#versionPrefix)) {
      const version = parseVersion(localStore.read(key));
      if (version) entries.set(key, version);
    }
    return [...entries].sort(([, one], [, other]) => other.time - one.time);
  }

  #announce() {
    this.dispatchEvent(new Event("change"));
  }
}
