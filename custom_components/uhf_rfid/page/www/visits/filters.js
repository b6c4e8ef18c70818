/** The search and the filters. The tag is in the address, so that other pages can link to it. */

import { h } from "../common/dom.js";
import { navigate } from "../common/hass.js";
import { button, field, icon } from "../common/parts.js";
import { t } from "../common/words.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Filter, Page } from "./types.js"
 */

export const FILTER_STYLES = `
  .filters { display: flex; flex-wrap: wrap; align-items: end; gap: 8px 12px; }
  .filters > .search { flex: 2 1 200px; flex-wrap: nowrap; }
  .choices { flex: 5 1 660px; display: flex; align-items: end; gap: 8px 12px; }
  .choices > .field { flex: 1; }
  .choices :is(input[type="date"], select) { width: 100%; height: 44px; }
  .choices > .row { flex-wrap: nowrap; min-height: 44px; }
  .toggle { display: none; white-space: nowrap; }
  .chip { max-width: 100%; overflow-wrap: anywhere; }
  @container (max-width: 760px) {
    .toggle { display: inline-flex; padding: 0 14px; }
    .choices { display: grid; grid-template-columns: 1fr 1fr; }
    .choices[hidden] { display: none; }
  }
`;

const PATH = "/uhf-rfid/visits";
const HIDES_STRANGERS = "uhf-rfid-hides-strangers";
const TYPING_PAUSE = 30;
const VERDICTS = /** @type {const} */ (["granted", "denied", "gate_failed"]);
const NONE = { search: "", tag: "", reader: "", day: "", verdict: "", strangers: true };

export class Filters {
  /** @type {Filter} */
  #wanted = { ...NONE, strangers: localStorage.getItem(HIDES_STRANGERS) !== "true" };
  #isUnfolded = false;
  #typing = 0;
  #view;
  #changed;

  /**
   * @param {View} view
   * @param {() => void} changed
   */
  constructor(view, changed) {
    this.#view = view;
    this.#changed = changed;
  }

  /** Those that leave something out, as the commands take them. */
  get fields() {
    const entries = Object.entries(this.#wanted);
    return Object.fromEntries(entries.filter(([key, value]) => value !== Reflect.get(NONE, key)));
  }

  /** Take the tag from the address, and return whether that is news. */
  readAddress() {
    const before = this.#wanted.tag;
    this.#wanted.tag = (new URLSearchParams(location.search).get("tag") ?? "").slice(0, 200);
    return this.#wanted.tag !== before;
  }

  /** @param {Partial<Filter>} changes */
  set(changes) {
    Object.assign(this.#wanted, changes);
    localStorage.setItem(HIDES_STRANGERS, String(!this.#wanted.strangers));
    if (changes.day) this.#isUnfolded = true;
    this.stop();
    this.#changed();
  }

  clear() {
    const hadTag = this.#wanted.tag;
    this.set(NONE);
    if (hadTag) navigate(PATH);
  }

  stop() {
    clearTimeout(this.#typing);
  }

  /** @param {Page | undefined} page */
  render(page) {
    const { search, tag, reader, day, verdict, strangers } = this.#wanted;
    const count = [reader, day, verdict, !strangers].filter(Boolean).length;
    const fold = () => {
      this.#isUnfolded = !this.#isUnfolded;
      this.#view.update();
    };
    const name = page?.tag_name ?? page?.visits.find(({ id }) => id === tag)?.name ?? tag;
    const readers = Object.entries(page?.readers ?? {});
    return [
      h(
        "div",
        { class: "filters", role: "search" },
        h(
          "div",
          { class: "search row" },
          h("input", {
            type: "search",
            class: "grow",
            maxlength: 200,
            placeholder: t("visits.search"),
            "aria-label": t("visits.search"),
            value: search,
            oninput: (/** @type {Event} */ event) => this.#type(controlOf(event).value),
          }),
          button(`${t("visits.filters")}${count ? ` (${count})` : ""}`, fold, {
            class: count ? "toggle primary" : "toggle",
            "aria-expanded": this.#isUnfolded,
          }),
        ),
        h(
          "div",
          { class: "choices", hidden: !this.#isUnfolded },
          field(t("visits.day"), this.#dayInput()),
          field(t("visits.reader"), this.#select("reader", readers)),
          field(
            t("visits.verdict"),
            this.#select(
              "verdict",
              VERDICTS.map((each) => [each, t(`visits.${each}`)]),
            ),
          ),
          h(
            "label",
            { class: "row" },
            h("input", {
              type: "checkbox",
              checked: !strangers,
              onchange: () => this.set({ strangers: !strangers }),
            }),
            t("visits.hide_strangers"),
          ),
        ),
      ),
      (tag || count > 0) &&
        h(
          "div",
          { class: "row" },
          tag &&
            h(
              "a",
              { class: "button chip", href: PATH, title: t("visits.every_tag") },
              t("visits.only", { name }),
              icon("close"),
            ),
          count > 0 && button(t("visits.clear"), () => this.clear(), { class: "quiet" }),
        ),
    ];
  }

  /** @param {string} search */
  #type(search) {
    this.#wanted.search = search;
    this.stop();
    this.#typing = setTimeout(this.#changed, TYPING_PAUSE);
  }

  #dayInput() {
    const onchange = (/** @type {Event} */ event) => {
      const input = controlOf(event);
      // While a year is being typed, it passes through 0002, 0020 and 0202.
      if (input.validity.valid) this.set({ day: input.value });
    };
    // As a property, so that a live update does not wipe out a date that is half typed.
    const props = { type: "date", min: "1970-01-01", max: "9000-01-01" };
    return h("input", { ...props, ".value": this.#wanted.day, onchange });
  }

  /**
   * @param {"reader" | "verdict"} key
   * @param {[string, string][]} options
   */
  #select(key, options) {
    const onchange = (/** @type {Event} */ event) => this.set({ [key]: controlOf(event).value });
    return h(
      "select",
      { value: this.#wanted[key], onchange },
      h("option", { value: "" }, t("visits.all")),
      options.map(([value, label]) => h("option", { key: value, value }, label)),
    );
  }
}

/** @param {Event} event */
function controlOf(event) {
  return /** @type {HTMLInputElement} */ (event.target);
}
