/** Choosing a tag that is not enrolled: one of those seen lately, or a typed one. */

import { h } from "../common/dom.js";
import { field } from "../common/parts.js";
import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";
import { choice, group } from "./controls.js";

/**
 * @import { View } from "../common/view.js"
 * @typedef {{id: string, printed: string, reader: string, time: string | null}} Stranger
 */

const MOST_LISTED = 30;

export class Picker {
  /** @type {Map<string, Stranger>} They keep their places, so that none moves under a finger. */
  #seen = new Map();
  #picked = "";
  #typed = "";
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
    this.stop = view.follow("tags/strangers", {}, (/** @type {Stranger[]} */ strangers) => {
      // One that is no longer told of is not known to be in range.
      for (const each of this.#seen.values()) each.time ??= new Date().toISOString();
      for (const each of strangers) {
        if (this.#seen.size < MOST_LISTED || this.#seen.has(each.id)) this.#seen.set(each.id, each);
      }
    });
  }

  /** What to send as the tag. With 0x in front, an ID that a reader has read is not doubted. */
  get value() {
    return this.#picked ? `0x${this.#picked}` : this.#typed;
  }

  /** @param {string} text */
  type(text) {
    [this.#picked, this.#typed] = ["", text];
  }

  render() {
    const oninput = (/** @type {Event} */ event) =>
      this.type(/** @type {HTMLInputElement} */ (event.target).value);
    const props = { value: this.#typed, required: !this.#picked, maxlength: 200, oninput };
    return [
      group(
        t("tags.seen_lately"),
        [...this.#seen.values()].map((each) => this.#option(each)),
        h("small", {}, t("tags.hold_up")),
      ),
      field(t("tags.typed_id"), h("input", { ...props, autocomplete: "off", spellcheck: "false" })),
    ];
  }

  /** @param {Stranger} stranger */
  #option({ id, printed, reader, time }) {
    const when = time ? timeInWords(this.#view.hass, time, { timeStyle: "short" }) : "";
    const pick = () => {
      [this.#picked, this.#typed] = [id, ""];
    };
    const label = [
      h("code", {}, id),
      h("small", {}, printed),
      h("small", { class: !time && "good" }, `${reader} · ${when || t("tags.in_range")}`),
    ];
    return h("div", { style: "margin: 6px 0" }, choice(label, this.#picked === id, pick, "tag"));
  }
}
