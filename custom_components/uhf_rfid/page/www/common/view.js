/** What the page's views and the card have in common. */

import { h, render } from "./dom.js";
import { ask, errorInWords, follow } from "./hass.js";
import { notice } from "./parts.js";
import { STYLES } from "./styles.js";
import { loadWords } from "./words.js";

/**
 * @import { Child } from "./dom.js"
 * @import { Hass } from "./hass.js"
 */

/** An element that keeps its state in fields, and calls `update` when it has changed one. */
export class View extends HTMLElement {
  /** CSS, beside that which all views share. */
  styles = "";

  /** @type {Hass | undefined} */
  #hass;
  #root = this.attachShadow({ mode: "open" });
  #language = "";
  #isOpen = false;
  #isDue = false;
  /** @type {Set<() => void>} */
  #subscriptions = new Set();
  /** @type {Map<string, string>} */
  #errors = new Map();
  /** @type {Set<string>} */
  #busy = new Set();

  /** Home Assistant sets this again whenever any state changes. */
  get hass() {
    return /** @type {Hass} */ (this.#hass);
  }

  set hass(hass) {
    const before = this.#hass;
    this.#hass = hass;
    if (hass.language !== this.#language) this.#open();
    else if (before && this.differs(before)) this.update();
  }

  connectedCallback() {
    this.#open();
  }

  disconnectedCallback() {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    for (const end of this.#subscriptions) end();
    this.closed();
  }

  /** Called when the view comes onto the screen, with `hass` and the words at hand. */
  opened() {}

  /** Called when it has left the screen, and its subscriptions have ended. */
  closed() {}

  /**
   * Whether `hass` has changed in a way that the view shows.
   * @param {Hass} before
   */
  differs(before) {
    return before.connected !== this.hass.connected || before.locale !== this.hass.locale;
  }

  /** @returns {Child} */
  render() {
    return null;
  }

  update() {
    if (this.#isDue) return;
    this.#isDue = true;
    queueMicrotask(() => {
      this.#isDue = false;
      if (this.#isOpen) render(this.#root, h("style", {}, STYLES, this.styles), this.render());
    });
  }

  /**
   * Send one of this integration's commands.
   * @param {string} name Such as "gates/suspend".
   * @param {Record<string, unknown>} [fields]
   */
  ask(name, fields = {}) {
    return ask(this.hass, { type: `uhf_rfid/${name}`, ...fields });
  }

  /**
   * Subscribe while the view is open, and update after each event. A failure shows at `error(name)`.
   * @param {string} name
   * @param {Record<string, unknown>} fields
   * @param {(event: any) => void} listener
   * @returns {() => void} Ends it sooner.
   */
  follow(name, fields, listener) {
    const heard = (/** @type {unknown} */ event) => {
      this.#errors.delete(name);
      listener(event);
      this.update();
    };
    const message = { type: `uhf_rfid/${name}`, ...fields };
    const unfollow = follow(this.hass, message, heard, (error) => this.#fail(name, error));
    const end = () => this.#subscriptions.delete(end) && unfollow();
    this.#subscriptions.add(end);
    return end;
  }

  /**
   * Do what the user asked for, unless that is under way. A failure shows at `error(place)`.
   * @param {string} place
   * @param {() => Promise<unknown>} job
   * @returns {Promise<boolean>} Whether it worked.
   */
  async attempt(place, job) {
    if (this.#busy.has(place)) return false;
    this.#busy.add(place);
    this.forgetError(place);
    try {
      await job();
      return true;
    } catch (error) {
      await this.#fail(place, error);
      return false;
    } finally {
      this.#busy.delete(place);
      this.update();
    }
  }

  /** @param {string} place */
  isBusy(place) {
    return this.#busy.has(place);
  }

  /** @param {string} place */
  error(place) {
    return this.#errors.has(place) && notice("error", this.#errors.get(place));
  }

  /** @param {string} place */
  forgetError(place) {
    this.#errors.delete(place);
    this.update();
  }

  /**
   * @param {string} place
   * @param {unknown} error
   */
  async #fail(place, error) {
    if (error instanceof TypeError) console.error(error); // A mistake in this code.
    this.#errors.set(place, await errorInWords(this.hass, error));
    this.update();
  }

  async #open() {
    if (!this.#hass || !this.isConnected) return;
    this.#language = this.#hass.language;
    await loadWords(this.#language);
    if (this.isConnected && !this.#isOpen) {
      this.#isOpen = true;
      this.opened();
    }
    this.update();
  }
}

/**
 * Define an element, unless a tab that was open during an upgrade has it already.
 * @param {string} name
 * @param {CustomElementConstructor} element
 */
export function define(name, element) {
  if (!customElements.get(name)) customElements.define(name, element);
}
