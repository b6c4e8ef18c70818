/** The dialog that sets for how long visits are kept. */

import { h } from "../common/dom.js";
import { dialog, field, notice } from "../common/parts.js";
import { t } from "../common/words.js";

/** @import { View } from "../common/view.js" */

export class Keeping {
  #view;
  #close;
  #days;
  #typed;

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {number} days As it is now.
   */
  constructor(view, close, days) {
    this.#view = view;
    this.#close = close;
    this.#days = days;
    this.#typed = String(days);
    view.forgetError("keep");
  }

  render() {
    const [view, days] = [this.#view, Number(this.#typed)];
    const deletes = Number.isInteger(days) && days >= 1 && days < this.#days;
    const submit = async () => {
      if (await view.attempt("keep", () => view.ask("visits/keep", { days }))) this.#close();
    };
    const oninput = (/** @type {{target: HTMLInputElement}} */ { target }) => {
      this.#typed = target.value;
      view.update();
    };
    const limits = { type: "number", required: true, min: 1, max: 3650, inputmode: "numeric" };
    const look = { class: deletes ? "danger" : "primary", "aria-busy": view.isBusy("keep") };
    return dialog(
      {
        title: t("visits.keep_title"),
        close: this.#close,
        submit,
        actions: h("button", { type: "submit", ...look }, t("visits.save")),
      },
      field(
        t("visits.keep_days"),
        h("input", { ...limits, value: this.#typed, oninput }),
        t("visits.keep_hint"),
      ),
      deletes && notice("warning", t("visits.keep_deletes", { count: days })),
      view.error("keep"),
    );
  }
}
