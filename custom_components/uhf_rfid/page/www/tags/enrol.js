/** The short way to enrol a tag: a name, and "always" or a guest pass. Visits shows it too. */

import { h } from "../common/dom.js";
import { button, field } from "../common/parts.js";
import { t } from "../common/words.js";
import { bound, choice, group, usesInput } from "./controls.js";
import { TagDialog } from "./dialog.js";
import { Picker } from "./picker.js";

/** @import { View } from "../common/view.js" */

const LAST_DAYS = /** @type {const} */ ([
  ["tags.today", 0],
  ["tags.tomorrow", 1],
  ["tags.in_a_week", 7],
]);

/**
 * Return a day of the home's calendar, such as "2027-03-31".
 * @param {string} timeZone
 * @param {number} daysAhead
 */
function dayAtHome(timeZone, daysAhead) {
  const parts = new Intl.DateTimeFormat("en", { timeZone }).formatToParts();
  const now = Object.fromEntries(parts.map(({ type, value }) => [type, Number(value)]));
  return new Date(Date.UTC(now.year, now.month - 1, now.day + daysAhead))
    .toISOString()
    .slice(0, 10);
}

export class Enrol extends TagDialog {
  #id;
  #isGuest;
  #values = { name: "", until: this.#day(0), uses: "" };

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {string} [id] One that a reader has read. Without it, a guest's tag is asked for.
   */
  constructor(view, close, id) {
    super(view, close);
    this.#id = id;
    this.#isGuest = !id;
    if (!id) this.picker = new Picker(view);
  }

  /** @override */
  describe() {
    /** @type {(label: string, isGuest: boolean) => import("../common/dom.js").Child} */
    const kind = (label, isGuest) => {
      const set = () => {
        this.#isGuest = isGuest;
      };
      return choice(label, this.#isGuest === isGuest, set, "kind");
    };
    return {
      title: t(this.#id ? "tags.enrol_title" : "tags.guest_pass"),
      action: t("tags.save"),
      content: [
        this.picker?.render() ?? h("code", {}, this.#id),
        field(t("tags.name"), bound(this.#values, "name", { required: true, maxlength: 200 })),
        this.#id &&
          group(t("tags.let_in"), kind(t("tags.always"), false), kind(t("tags.as_guest"), true)),
        this.#isGuest && this.#pass(),
      ],
    };
  }

  /** @override */
  act() {
    const { name, until, uses } = this.#values;
    const pass = { valid_until: until, uses: uses ? Number(uses) : null };
    const edits = { name, ...(this.#isGuest && pass) };
    return this.save("add", { tag: this.picker?.value ?? `0x${this.#id}`, edits });
  }

  #pass() {
    const values = this.#values;
    const lastDays = LAST_DAYS.map(([label, daysAhead]) => {
      const isChosen = values.until === this.#day(daysAhead);
      const choose = () => {
        values.until = this.#day(daysAhead);
        this.view.update();
      };
      return button(t(label), choose, { class: isChosen && "primary", "aria-pressed": isChosen });
    });
    const days = { type: "date", required: true, min: this.#day(0), max: "9999-12-31" };
    return [
      field(t("tags.last_day"), bound(values, "until", days)),
      h("div", { class: "row" }, lastDays),
      field(t("tags.guest_uses"), usesInput(values, 1), t("tags.uses_hint")),
    ];
  }

  /** @param {number} daysAhead */
  #day(daysAhead) {
    return dayAtHome(this.view.hass.config.time_zone, daysAhead);
  }
}
