/** A bar for each day, or for each hour of one day. */

import { h } from "../common/dom.js";
import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";
import { dayOf, timeOfDay } from "./days.js";

/**
 * @import { Hass } from "../common/hass.js"
 * @import { Bar, Chart } from "./types.js"
 */

export const CHART_STYLES = `
  .chart { position: relative; gap: 4px; margin: 0; padding: 12px 16px; }
  .chart figcaption, .axis { display: flex; justify-content: space-between; align-items: baseline; gap: 8px; }
  .chart svg { width: 100%; height: 72px; border-bottom: var(--line); }
  .chart .column { fill: transparent; }
  .chart .choosable { cursor: pointer; }
  .chart .choosable:hover .column { fill: var(--divider-color); }
  .let_in { --paint: var(--success-color); }
  .kept_out { --paint: var(--bad); }
  .strangers { --paint: color-mix(in srgb, var(--secondary-text-color) 45%, var(--surface)); }
  .chart rect { fill: var(--paint); }
  .legend { gap: 0 16px; font-size: 13px; }
  .legend span::before { content: ""; display: inline-block; width: 10px; height: 10px; }
  .legend span::before { margin-inline-end: 6px; border-radius: 2px; background: var(--paint); }
`;

const KINDS = /** @type {const} */ (["let_in", "kept_out", "strangers"]);
const HEIGHT = 100;
const THINNEST = 3; // One refusal still shows beside a thousand strangers.

/** @param {Bar} bar */
const total = (bar) => bar.let_in + bar.kept_out + bar.strangers;

/**
 * @param {Hass} hass
 * @param {Chart} chart
 * @param {(day: string) => void} chooseDay
 */
export function visitChart(hass, { by, bars }, chooseDay) {
  const most = Math.max(...bars.map(total));
  /** @param {Bar} bar */
  const when = ({ start }) =>
    by === "hour"
      ? timeOfDay(hass, start)
      : timeInWords(hass, start * 1000, { day: "numeric", month: "short" });
  /** @param {Bar} bar */
  const inWords = (bar) => {
    const counts = KINDS.filter((kind) => bar[kind]).map((kind) => counted(kind, bar[kind]));
    return [when(bar), ...counts].join(" · ");
  };
  const columns = bars.map((bar, place) =>
    h(
      "g",
      by === "day" ? { class: "choosable", onclick: () => chooseDay(dayOf(hass, bar.start)) } : {},
      h("title", {}, inWords(bar)),
      h("rect", { class: "column", x: place, width: 1, height: HEIGHT }),
      stack(bar, place, most),
    ),
  );
  const box = { viewBox: `0 0 ${bars.length} ${HEIGHT}`, preserveAspectRatio: "none" };
  const title = by === "day" ? t("visits.by_day", { count: bars.length }) : t("visits.by_hour");
  const marks = [0, Math.floor(bars.length / 2), bars.length - 1];
  return h(
    "figure",
    { class: "chart card stack" },
    h("figcaption", {}, h("h3", {}, title), h("small", {}, t("visits.most", { count: most }))),
    h("svg", { ...box, "aria-hidden": true }, columns),
    h(
      "small",
      { class: "axis", "aria-hidden": true },
      [...new Set(marks)].map((place) => h("span", {}, when(bars[place]))),
    ),
    h(
      "p",
      { class: "legend row" },
      KINDS.map((kind) => {
        const sum = bars.reduce((sum, bar) => sum + bar[kind], 0);
        return h("span", { class: kind }, counted(kind, sum));
      }),
    ),
    h("p", { class: "unseen" }, bars.filter(total).map(inWords).join(". ")),
  );
}

/**
 * @param {typeof KINDS[number]} kind
 * @param {number} count
 */
function counted(kind, count) {
  return t(`visits.count_${kind}`, { count });
}

/**
 * @param {Bar} bar
 * @param {number} place
 * @param {number} most
 */
function stack(bar, place, most) {
  const room = HEIGHT - 2 * THINNEST;
  let y = HEIGHT;
  return KINDS.filter((kind) => bar[kind]).map((kind) => {
    const height = Math.max(THINNEST, (room * bar[kind]) / most);
    y -= height;
    return h("rect", { key: kind, class: kind, x: place + 0.12, width: 0.76, y, height });
  });
}
