/** How a visit ended, in words, for this view, for Tags and for the card. */

import { h } from "../common/dom.js";
import { icon } from "../common/parts.js";
import { t } from "../common/words.js";

/**
 * @import { Word } from "../common/words.js"
 * @typedef {object} Ending
 * @property {"granted" | "denied" | "gate_failed"} verdict
 * @property {string | null} reason
 * @property {string | null} [gate] The name of the gate that did not open.
 */

/**
 * Such as "Let in" or "Refused: outside its schedule".
 * @param {Ending} ending
 */
export function verdictInWords({ verdict, reason, gate }) {
  const short = gate ? t("visits.named_gate_failed", { gate }) : t(`visits.${verdict}`);
  if (!reason) return short;
  const why = t(/** @type {Word} */ (`visits.why_${reason}`));
  return t("visits.because", { verdict: short, reason: why });
}

/**
 * The class that colours it. Strangers are normal, so they raise no alarm.
 * @param {Ending} ending
 */
export function verdictTone({ verdict, reason }) {
  if (verdict === "granted") return "good";
  return reason === "unknown" ? "muted" : "bad";
}

/** @param {Ending} ending */
export function verdictIcon(ending) {
  const shapes = { good: "check-circle", muted: "help-circle-outline", bad: "close-circle" };
  const tone = verdictTone(ending);
  const shape = ending.verdict === "gate_failed" ? "alert" : shapes[tone];
  return h("span", { class: tone, style: "display: inline-flex" }, icon(shape));
}
