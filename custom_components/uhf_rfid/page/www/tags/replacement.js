/** The dialog that lets a new tag take the place of a lost one. */

import { h } from "../common/dom.js";
import { t } from "../common/words.js";
import { choice, group } from "./controls.js";
import { TagDialog } from "./dialog.js";
import { Picker } from "./picker.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Row } from "./types.js"
 */

export class Replacement extends TagDialog {
  #row;
  #choices = { pins: true, restores: true };

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {Row} row
   */
  constructor(view, close, row) {
    super(view, close);
    this.#row = row;
    this.picker = new Picker(view);
  }

  /** @override */
  describe() {
    const [{ name, stored }, choices] = [this.#row, this.#choices];
    const pin = (/** @type {boolean} */ pins) => () => Object.assign(choices, { pins });
    return {
      title: t("tags.replace_title"),
      action: t("tags.replace"),
      content: [
        h("p", {}, t("tags.replace_text", { name })),
        this.picker?.render(),
        stored.tid &&
          group(
            t("tags.ask_pinned"),
            choice(t("tags.read_tid"), choices.pins, pin(true), "chip"),
            choice(t("tags.no_tid"), !choices.pins, pin(false), "chip"),
          ),
        stored.enabled === false &&
          choice(t("tags.restore_too"), choices.restores, (restores) =>
            Object.assign(choices, { restores }),
          ),
      ],
    };
  }

  /** @override */
  act() {
    const [{ stored }, { pins, restores }] = [this.#row, this.#choices];
    const edits = {
      ...(stored.tid && { tid: null }),
      ...(stored.enabled === false && restores && { enabled: true }),
    };
    const capture_tid = Boolean(stored.tid) && pins;
    const fields = { tag: this.picker?.value, shown: stored, edits, capture_tid };
    return this.save("replace", fields, t("tags.replaced", { id: stored.id }));
  }

  /**
   * @override
   * @param {Row} row
   */
  catchUp(row) {
    this.#row = row;
  }
}
