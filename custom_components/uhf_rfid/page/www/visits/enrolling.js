/** The dialog that enrols a stranger. */

import { h } from "../common/dom.js";
import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";
import { Enrol } from "../tags/enrol.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Visit } from "./types.js"
 */

/** It names the visit, since a new one may have moved the rows just before the tap. */
export class EnrolVisitor extends Enrol {
  #visit;

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {Visit} visit
   */
  constructor(view, close, visit) {
    super(view, close, visit.id);
    this.#visit = visit;
  }

  /** @override */
  describe() {
    const { reader_name: reader, time, name } = this.#visit;
    const seen = t("visits.seen", { reader, time: timeInWords(this.view.hass, time * 1000) });
    const described = super.describe();
    const before = name !== null && h("p", {}, t("visits.was_removed", { name }));
    return { ...described, content: [h("p", {}, seen), before, ...described.content] };
  }
}
