/** The guide: measure where the gate should open, then where it must not, and set what it finds. */

import { h } from "../common/dom.js";
import { button, field, notice } from "../common/parts.js";
import { t } from "../common/words.js";
import { tagName } from "./meter.js";
import { powerInWords } from "./power.js";

/**
 * @import { Child } from "../common/dom.js"
 * @import { View } from "../common/view.js"
 * @import { Advice, Aiming, Measured, Power, Reader } from "./picture.js"
 * @typedef {{title: string, content: Child, action: string, act?: () => unknown}} Step
 */

const LARGEST_GAIN = "12";

export class Guide {
  /** What was last set with it, in words. */
  applied = "";

  #view;
  #tag = "";
  #gain = LARGEST_GAIN;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  /**
   * @param {Reader} reader
   * @param {Aiming} aiming
   */
  render(reader, aiming) {
    return h(
      "section",
      { key: "guide", class: "card stack", "aria-label": t("aim.guide") },
      h("h2", {}, t("aim.guide")),
      reader.obstacle || !reader.power
        ? notice("info", t(`aim.obstacle_${reader.obstacle ?? "no_power"}`))
        : this.#steps(reader, reader.power, aiming),
    );
  }

  /**
   * @param {Reader} reader
   * @param {Power} power
   * @param {Aiming} aiming
   */
  #steps(reader, power, aiming) {
    const [view, { guide }, { measuring }] = [this.#view, reader, aiming];
    const abandon = () =>
      view.attempt("abandon", () => view.ask("aim/abandon", { reader: reader.key }));
    const step = guide ? this.#later(reader, guide, abandon) : this.#near(reader, power, aiming);
    return [
      h("h3", { "aria-live": "polite" }, step.title),
      measuring
        ? [
            notice("info", t("aim.measuring", { power: powerInWords(power.owners, power) })),
            h("progress", {
              max: measuring.most + 1,
              ".value": measuring.tries,
              "aria-label": t("aim.guide"),
            }),
          ]
        : step.content,
      view.error("guide"),
      view.error("abandon"),
      h(
        "div",
        { class: "row" },
        // It is never disabled while it works, so that it keeps the focus from step to step.
        button(step.action, () => step.act?.(), {
          class: "primary",
          disabled: !step.act && !measuring,
          "aria-busy": view.isBusy("guide"),
          "aria-disabled": view.isBusy("guide"),
        }),
        (measuring || (guide && !guide.no_advice)) &&
          button(t("cancel"), abandon, { class: "quiet" }),
      ),
    ];
  }

  /**
   * @param {Reader} reader
   * @param {Power} power
   * @param {Aiming} aiming
   * @returns {Step}
   */
  #near(reader, power, { tags }) {
    const tag = (tags.find(({ id }) => id === this.#tag) ?? tags[0])?.id;
    const gains = Object.keys(power.legal);
    const choose =
      (/** @type {(value: string) => unknown} */ take) => (/** @type {any} */ event) => {
        take(event.target.value);
        this.#view.update();
      };
    const measure = () => {
      this.#tag = tag;
      return this.#send("aim/measure_near", reader, { tag, gain: Number(this.#gain) });
    };
    return {
      title: t("aim.near_title"),
      content: [
        h("p", {}, t("aim.near")),
        tag
          ? field(
              t("aim.tag"),
              h(
                "select",
                { value: tag, onchange: choose((id) => (this.#tag = id)) },
                tags.map((each) => h("option", { key: each.id, value: each.id }, tagName(each))),
              ),
            )
          : h("p", { class: "muted" }, t("aim.no_tag")),
        gains.length
          ? field(
              t("aim.gain"),
              h(
                "select",
                { value: this.#gain, onchange: choose((gain) => (this.#gain = gain)) },
                gains.map((gain) =>
                  h(
                    "option",
                    { value: gain },
                    t(gain === LARGEST_GAIN ? "aim.gain_unknown" : "aim.dbi", { gain }),
                  ),
                ),
              ),
              this.#limit(power),
            )
          : h("small", {}, this.#limit(power)),
      ],
      action: t("aim.measure"),
      act: tag ? measure : undefined,
    };
  }

  /**
   * @param {Reader} reader
   * @param {Measured} guide
   * @param {() => unknown} abandon
   * @returns {Step}
   */
  #later(reader, guide, abandon) {
    const name = tagName(guide);
    if (guide.advice) return this.#result(reader, guide.advice);
    if (guide.no_advice) {
      return {
        title: t("aim.none_title"),
        content: [
          notice("warning", t(`aim.${guide.no_advice}`, { name })),
          guide.no_advice === "too_weak" &&
            reader.power &&
            h("small", {}, this.#limit(reader.power)),
        ],
        action: t("aim.again"),
        act: abandon,
      };
    }
    return {
      title: t("aim.far_title"),
      content: [h("p", {}, t("aim.far", { name })), notice("info", t("aim.may_sleep"))],
      action: t("aim.measure"),
      act: () => this.#send("aim/measure_far", reader),
    };
  }

  /**
   * @param {Reader} reader
   * @param {Advice} advice
   * @returns {Step}
   */
  #result(reader, { power, min_rssi }) {
    const values = { power: powerInWords(power, reader.power), signal: min_rssi ?? "" };
    const settings = t(min_rssi === null ? "aim.advice" : "aim.advice_with_signal", values);
    const apply = () => {
      this.applied = settings;
      return this.#send("aim/apply", reader);
    };
    return {
      title: t("aim.found_title"),
      content: [notice("success", h("strong", {}, settings)), h("p", {}, t("aim.found"))],
      action: t("aim.apply"),
      act: apply,
    };
  }

  /** @param {Power} power */
  #limit(power) {
    const legal = power.legal[this.#gain];
    const highest = powerInWords(legal ?? power.owners, power);
    return t(legal === undefined ? "aim.unknown_limit" : "aim.legal_limit", { power: highest });
  }

  /**
   * @param {string} command
   * @param {Reader} reader
   * @param {Record<string, unknown>} [fields]
   */
  #send(command, { key }, fields) {
    return this.#view.attempt("guide", () => this.#view.ask(command, { reader: key, ...fields }));
  }
}
