/** The meter: each tag's signal and read rate, now and over the last half minute. */

import { h } from "../common/dom.js";
import { t } from "../common/words.js";
import { CHART_STYLES, chart, POINTS } from "./chart.js";

/** @import { Aiming, Reader, Reading } from "./picture.js" */

export const SAMPLE_EVERY = 250;

export const METER_STYLES = `
  ${CHART_STYLES}
  .readings { padding: 0; list-style: none; }
  .readings li { display: grid; gap: 4px; }
  .figures { display: grid; grid-template-columns: 1fr 1fr; gap: 8px; }
  .figures strong { display: block; font-size: 26px; font-weight: 500; line-height: 1.2; }
  .figures strong { font-variant-numeric: tabular-nums; }
  strong.signal { color: var(--accent); }
`;

/** @param {{id: string, name: string | null}} tag */
export function tagName({ id, name }) {
  return name ?? t("aim.stranger", { id: id.slice(-6) });
}

/** @param {number} number */
function tenths(number) {
  return Math.round(number * 10) / 10;
}

export class Meter {
  /** @type {Map<string, Reading[]>} */
  #past = new Map();

  /** @param {Reading[]} tags Those on the meter now. The past of all others is dropped. */
  sample(tags) {
    const past = (/** @type {Reading} */ tag) => this.#past.get(tag.id)?.slice(1 - POINTS) ?? [];
    this.#past = new Map(tags.map((tag) => [tag.id, [...past(tag), tag]]));
  }

  /**
   * @param {Reader} reader
   * @param {Aiming} aiming
   */
  render({ rate_limit: limit }, { tags, more }) {
    const rows = tags.map((tag) => this.#row(tag, limit?.rate ?? 0));
    const lacksSignal = tags.some(({ rate, signal }) => rate && signal === null);
    return [
      tags.length ? h("ul", { class: "readings stack" }, rows) : h("p", {}, t("aim.nothing_read")),
      more > 0 && h("p", { class: "muted" }, t("aim.more", { count: more })),
      lacksSignal && h("small", {}, t("aim.no_signal")),
      limit &&
        h(
          "small",
          {},
          t("aim.rate_limit", {
            rate: Number(limit.rate.toPrecision(2)),
            setting: t(`aim.${limit.cause}`),
          }),
        ),
    ];
  }

  /**
   * @param {Reading} tag
   * @param {number} rateLimit
   */
  #row(tag, rateLimit) {
    const past = [...(this.#past.get(tag.id) ?? []).slice(1 - POINTS), tag];
    const bestRate = Math.max(...past.map(({ rate }) => rate));
    const bestSignal = Math.max(...past.map(({ signal }) => signal ?? -Infinity));
    const hasSignal = bestSignal > -Infinity;
    const dbm = (/** @type {number} */ signal) => t("aim.dbm", { value: Math.round(signal) });
    const perSecond = (/** @type {number} */ rate) => t("aim.per_second", { rate: tenths(rate) });
    const best = [...(hasSignal ? [dbm(bestSignal)] : []), perSecond(bestRate)].join(", ");
    const summary = t("aim.best", { best });
    return h(
      "li",
      { key: tag.id },
      h("h3", {}, tagName(tag)),
      h(
        "div",
        { class: "figures" },
        hasSignal && figure("signal", t("aim.signal"), tag.signal === null ? "–" : dbm(tag.signal)),
        tag.rate
          ? figure("good", t("aim.rate"), perSecond(tag.rate))
          : figure("muted", t("aim.rate"), t("aim.not_read")),
      ),
      chart(past, Math.max(bestRate, rateLimit), summary),
      h("small", { "aria-hidden": true }, summary),
    );
  }
}

/**
 * @param {string} kind It has the colour of its part of the chart.
 * @param {string} label
 * @param {string} value
 */
function figure(kind, label, value) {
  return h("p", {}, h("small", {}, label), h("strong", { class: kind }, value));
}
