/** The reader's Power, as a slider that writes once it has come to rest. */

import { h } from "../common/dom.js";
import { button, icon } from "../common/parts.js";
import { t } from "../common/words.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Power } from "./picture.js"
 */

// Each write wears the reader's memory, and each press of an arrow key would be one.
const REST = 400;

export const POWER_STYLES = `
  .power { padding-bottom: 12px; border-bottom: var(--line); }
  .power input { flex: 1; min-width: 0; height: 44px; margin: 0; }
  .power button:has(ha-icon) { padding: 0 10px; }
  .power .value { font-size: 20px; font-variant-numeric: tabular-nums; }
`;

/**
 * @param {number} value
 * @param {Power | null} power
 */
export function powerInWords(value, power) {
  return t(power?.unit ? "aim.dbm" : "aim.level", { value });
}

export class PowerSlider {
  #view;
  #timer = 0;
  /** @type {number | undefined} What is shown until the reader has it. */
  #wanted;
  /** @type {number | undefined} What it was before the first change. */
  #before;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  reset() {
    clearTimeout(this.#timer);
    this.#wanted = this.#before = undefined;
    this.#view.forgetError("power");
  }

  /**
   * @param {string} reader
   * @param {Power} power
   * @param {boolean} disabled
   */
  render(reader, power, disabled) {
    const { minimum, maximum, step } = power;
    const [value, before] = [this.#wanted ?? power.value, this.#before ?? power.owners];
    const show = (/** @type {number} */ wanted) => {
      clearTimeout(this.#timer);
      this.#before ??= power.owners;
      this.#wanted = Number(Math.min(Math.max(wanted, minimum), maximum).toFixed(3));
      this.#view.update();
    };
    const set = (/** @type {number} */ wanted) => {
      show(wanted);
      this.#timer = setTimeout(() => this.#write(reader), REST);
    };
    const nudge = (/** @type {"less" | "more"} */ way) =>
      button(
        icon(way === "less" ? "minus" : "plus"),
        () => set(value + (way === "less" ? -step : step) * Math.ceil(1 / step)),
        { disabled, "aria-label": t(`aim.${way}_power`) },
      );
    return h(
      "div",
      { class: "power" },
      h(
        "div",
        { class: "row" },
        h("h2", { class: "grow" }, t("aim.power")),
        h("span", { class: "value" }, powerInWords(value, power)),
      ),
      h(
        "div",
        { class: "row" },
        nudge("less"),
        h("input", {
          type: "range",
          min: minimum,
          max: maximum,
          step,
          value,
          disabled,
          "aria-label": t("aim.power"),
          "aria-valuetext": powerInWords(value, power),
          oninput: (/** @type {any} */ { target }) => show(target.valueAsNumber),
          onchange: (/** @type {any} */ { target }) => set(target.valueAsNumber),
        }),
        nudge("more"),
      ),
      before !== power.owners &&
        h(
          "div",
          { class: "row" },
          h("small", { class: "grow" }, !disabled && t("aim.power_stays")),
          button(t("aim.power_back", { power: powerInWords(before, power) }), () => set(before), {
            class: "quiet",
            disabled,
          }),
        ),
      this.#view.error("power"),
    );
  }

  /** @param {string} reader */
  async #write(reader) {
    const [view, power] = [this.#view, this.#wanted];
    if (view.isBusy("power")) {
      this.#timer = setTimeout(() => this.#write(reader), REST);
      return;
    }
    await view.attempt("power", () => view.ask("aim/power", { reader, power }));
    if (this.#wanted !== power) return;
    // By then the reader's own value has arrived, so the slider does not jump back and forth.
    this.#timer = setTimeout(() => {
      this.#wanted = undefined;
      view.update();
    }, REST);
  }
}
