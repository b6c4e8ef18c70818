/** The dashboard card: a gate, its buttons and its latest visits. */

import { h } from "../common/dom.js";
import { notice } from "../common/parts.js";
import { timeInWords } from "../common/time.js";
import { define, View } from "../common/view.js";
import { loadWords, t } from "../common/words.js";
import { COVER_STYLES, coverButtons, coverHeading } from "../gates/cover.js";
import { verdictIcon, verdictInWords } from "../visits/verdict.js";

/**
 * @import { Hass } from "../common/hass.js"
 * @import { Ending } from "../visits/verdict.js"
 * @typedef {{entity: string, visits: number, strangers: boolean}} Config
 * @typedef {Ending & {number: number, time: number, name: string | null, stranger: boolean}} Visit
 */

const DEFAULTS = { visits: 5, strangers: false };
const MOST_VISITS = 20;
const COVER_CAN_CLOSE = 2;
const SIX_DAYS = 6 * 86_400_000;

class Card extends View {
  /** @override */
  styles = `
    ${COVER_STYLES}
    .card {
      height: 100%;
      background: var(--ha-card-background, var(--surface));
      border: var(--ha-card-border-width, 1px) solid var(--ha-card-border-color, var(--divider-color));
      box-shadow: var(--ha-card-box-shadow, none);
    }
    ul { padding: 0; list-style: none; }
    li { display: flex; align-items: center; gap: 12px; }
    li small { display: block; }
  `;

  /** @type {Config} */
  #config = { entity: "", ...DEFAULTS };
  /** @type {{logged: boolean, visits: Visit[]} | undefined} */
  #latest;
  /** @type {(() => void) | undefined} Set while the card is on the screen. */
  #unfollow;

  /** @param {Hass} hass */
  static getStubConfig(hass) {
    const isGate = (/** @type {string} */ id) =>
      id.startsWith("cover.") && hass.entities[id].platform === "uhf_rfid";
    return { entity: Object.keys(hass.entities).find(isGate) ?? "", ...DEFAULTS };
  }

  static async getConfigForm() {
    await loadWords(document.documentElement.lang);
    const gate = { filter: { domain: "cover", integration: "uhf_rfid" } };
    return {
      schema: [
        { name: "entity", required: true, selector: { entity: gate } },
        { name: "visits", selector: { number: { min: 0, max: MOST_VISITS, mode: "box" } } },
        { name: "strangers", selector: { boolean: {} } },
      ],
      computeLabel: (/** @type {{name: keyof Config}} */ { name }) => t(`card.${name}`),
    };
  }

  /** @param {Partial<Config>} given */
  setConfig(given) {
    const { entity = "", visits, strangers } = { ...DEFAULTS, ...given };
    if (!Number.isInteger(visits) || visits < 0 || visits > MOST_VISITS) {
      throw new Error(`visits has to be a whole number from 0 to ${MOST_VISITS}`);
    }
    if (typeof strangers !== "boolean") throw new Error("strangers has to be true or false");
    this.#config = { entity, visits, strangers };
    if (this.#unfollow) this.opened();
    this.update();
  }

  getCardSize() {
    return 3 + this.#config.visits;
  }

  getGridOptions() {
    return { columns: 12, min_columns: 9 };
  }

  /** @override */
  opened() {
    const { entity, visits, strangers } = this.#config;
    this.#unfollow?.();
    this.#latest = undefined;
    this.forgetError("card/follow");
    const fields = { entity_id: entity, count: visits, strangers };
    const show = (/** @type {any} */ latest) => {
      this.#latest = latest;
    };
    this.#unfollow = entity && visits ? this.follow("card/follow", fields, show) : () => {};
  }

  /** @override */
  closed() {
    this.#unfollow = undefined;
  }

  /**
   * @override
   * @param {Hass} before
   */
  differs(before) {
    const { entity } = this.#config;
    return super.differs(before) || before.states[entity] !== this.hass.states[entity];
  }

  /** @override */
  render() {
    const { entity } = this.#config;
    const shown = entity.startsWith("cover.") && this.hass.states[entity];
    if (!shown) return h("div", { class: "card" }, notice("warning", t("card.no_gate")));
    const { friendly_name, device_class, assumed_state, supported_features } = shown.attributes;
    const cover = {
      name: friendly_name,
      kind: device_class,
      state: shown.state,
      has_sensor: !assumed_state,
      can_close: Boolean(supported_features & COVER_CAN_CLOSE),
      entity_id: shown.state === "unavailable" ? null : entity,
    };
    return h(
      "div",
      { class: "card stack" },
      h("div", { class: "row" }, coverHeading(cover)),
      h("div", { class: "row buttons" }, coverButtons(this, "command", cover)),
      this.error("command"),
      this.error("card/follow") || this.#visits(),
    );
  }

  #visits() {
    if (!this.#latest) return null;
    const { logged, visits } = this.#latest;
    if (!logged) return notice("warning", t("card.not_logged"));
    if (!visits.length) return h("p", { class: "muted" }, t("card.no_visits"));
    const rows = visits.map((visit) =>
      h(
        "li",
        { key: visit.number },
        verdictIcon(visit),
        h(
          "div",
          { class: "grow" },
          visit.name ?? t(visit.stranger ? "visits.stranger" : "card.unnamed"),
          h("small", {}, verdictInWords(visit)),
        ),
        h("small", {}, this.#when(visit.time * 1000)),
      ),
    );
    return h("ul", { class: "stack", "aria-label": t("visits.title") }, rows);
  }

  /** @param {number} time */
  #when(time) {
    const isRecent = Date.now() - time < SIX_DAYS;
    return isRecent
      ? timeInWords(this.hass, time, { weekday: "short", hour: "numeric", minute: "2-digit" })
      : timeInWords(this.hass, time, { dateStyle: "medium" });
  }
}

define("uhf-rfid-card", Card);
const offered = Reflect.get(window, "customCards") ?? [];
offered.push({ type: "uhf-rfid-card", name: "UHF RFID", preview: true });
Reflect.set(window, "customCards", offered);
