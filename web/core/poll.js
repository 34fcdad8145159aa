// Polls the daemon for what it does not send by itself.

const INTERVAL_MS = 1000;

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/** Runs a task while it is on, by default about once a second, and never twice at a time. */
export class Poll {
  isOn = false;

  #task;
  #intervalMs;
  #busy = false;
  #pollAgain = false;
  #timer = 0;

  /** @param {() => Promise<void>} task */
  constructor(task, intervalMs = INTERVAL_MS) {
    this.#task = task;
    this.#intervalMs = intervalMs;
  }

  /** @param {boolean} on */
  run(on) {
    if (on === this.isOn) return;
    this.isOn = on;
    this.pollNow();
  }

  /** Asks at once. An answer already on its way may be stale, so it is asked for again. */
  async pollNow() {
    clearTimeout(this.#timer);
    this.#pollAgain = this.#busy;
    if (this.#busy || !this.isOn) return;
    this.#busy = true;
    try {
      await this.#task();
    } finally {
      this.#busy = false;
      this.#timer = setTimeout(() => this.pollNow(), this.#pollAgain ? 0 : this.#intervalMs);
    }
  }
}

/**
 * Runs a task now, and then again after each pause while the tab is in front.
 * @param {number} ms
 * @param {() => Promise<void>} task
 * @returns {() => void} runs it again at once
 */
export function pollWhileVisible(ms, task) {
  const poll = new Poll(task, ms);
  poll.run(true);
  document.addEventListener("visibilitychange", () => poll.run(!document.hidden));
  return () => poll.pollNow();
}
