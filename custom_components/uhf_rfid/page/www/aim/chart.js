/** One tag's recent past: its read rate as an area, and its signal as a line. */

import { h } from "../common/dom.js";

/** @import { Reading } from "./picture.js" */

export const POINTS = 120;
const HEIGHT = 40;
const EDGE = 2;
const LEAST_SPAN = 12; // In dB, so that the usual flutter does not fill the chart.

export const CHART_STYLES = `
  .chart { display: block; width: 100%; height: 64px; border-radius: 6px; }
  .chart { background: color-mix(in srgb, var(--primary-text-color) 5%, transparent); }
  .chart path { vector-effect: non-scaling-stroke; stroke-linejoin: round; stroke-linecap: round; }
  .chart .rate { fill: var(--good); fill-opacity: 0.2; }
  .chart .signal { fill: none; stroke: var(--accent); stroke-width: 2.5; }
`;

/**
 * @param {Reading[]} past The latest comes last.
 * @param {number} fullRate The rate that fills the chart.
 * @param {string} label
 */
export function chart(past, fullRate, label) {
  const x = (/** @type {number} */ index) => POINTS - past.length + index;
  const y = (/** @type {number} */ share) =>
    (HEIGHT - EDGE - share * (HEIGHT - 2 * EDGE)).toFixed(1);
  const area = past.map(({ rate }, index) => `L${x(index)},${rate ? y(rate / fullRate) : HEIGHT}`);
  const signals = past.flatMap(({ signal }) => signal ?? []);
  const [low, high] = [Math.min(...signals), Math.max(...signals)];
  const span = Math.max(high - low, LEAST_SPAN);
  const line = past.map(({ signal }, index) => {
    if (signal === null) return "";
    const goesOn = typeof past[index - 1]?.signal === "number";
    return `${goesOn ? "L" : "M"}${x(index)},${y(0.5 + (signal - (low + high) / 2) / span)}h0`;
  });
  return h(
    "svg",
    {
      class: "chart",
      viewBox: `0 0 ${POINTS - 1} ${HEIGHT}`,
      preserveAspectRatio: "none",
      role: "img",
      "aria-label": label,
    },
    h("path", { class: "rate", d: `M${x(0)},${HEIGHT}${area.join("")}V${HEIGHT}Z` }),
    h("path", { class: "signal", d: line.join("") }),
  );
}
