// The browser's storage. It may be full, or be denied, above all to a frame.

/** @param {() => Storage} open throws if the storage is denied */
function guarded(open) {
  return {
    /** @param {string} key */
    read(key) {
      try {
        return open().getItem(key);
      } catch {
        return null;
      }
    },

    /**
     * @param {string} key
     * @param {string | null} value null removes it
     * @returns whether it was stored
     */
    write(key, value) {
      try {
        if (value === null) open().removeItem(key);
        else open().setItem(key, value);
        return true;
      } catch {
        return false;
      }
    },

    /** @param {string} prefix */
    keys(prefix) {
      try {
        return Object.keys(open()).filter((key) => key.startsWith(prefix));
      } catch {
        return [];
      }
    },
  };
}

/** All tabs share this one. */
export const localStore = guarded(() => localStorage);
/** Each tab has its own, which outlasts a reload. */
export const sessionStore = guarded(() => sessionStorage);
