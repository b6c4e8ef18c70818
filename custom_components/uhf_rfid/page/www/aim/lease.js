/** Keeping a reader aimed for as long as somebody can see the page, and no longer. */

/** @import { View } from "../common/view.js" */

const RENEW_EVERY = 3000;

export class Lease {
  #view;
  /** @type {string | undefined} */
  #reader;
  #timer = 0;
  /** @type {Promise<WakeLockSentinel | undefined> | undefined} */
  #awake;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  /** @param {string} reader */
  async take(reader) {
    this.release();
    this.#reader = reader;
    document.addEventListener("visibilitychange", this.#onVisibility);
    // Hands that hold an antenna cannot keep tapping the screen. Browsers allow this only on HTTPS.
    this.#awake = navigator.wakeLock?.request().catch(() => undefined);
    this.#timer = setInterval(
      () => this.#view.ask("aim/renew", { reader }).catch(() => this.release()),
      RENEW_EVERY,
    );
    try {
      await this.#view.ask("aim/start", { reader });
    } catch (error) {
      this.release();
      throw error;
    }
  }

  release() {
    const reader = this.#reader;
    if (!reader) return;
    this.#reader = undefined;
    clearInterval(this.#timer);
    document.removeEventListener("visibilitychange", this.#onVisibility);
    this.#awake?.then((lock) => lock?.release());
    // If this is lost, the lease runs out by itself.
    this.#view.ask("aim/stop", { reader }).catch(() => {});
  }

  #onVisibility = () => document.hidden && this.release();
}
