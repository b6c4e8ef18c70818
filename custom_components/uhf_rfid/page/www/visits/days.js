/** Days and times of the home, which may not be those of the phone. */

import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";

/** @import { Hass } from "../common/hass.js" */

const DAY = 86_400_000;
/** @type {Map<string, Intl.DateTimeFormat>} */
const calendars = new Map();

/**
 * Such as "2027-03-31".
 * @param {Hass} hass
 * @param {number} seconds
 */
export function dayOf({ config: { time_zone: timeZone } }, seconds) {
  const calendar =
    calendars.get(timeZone) ??
    new Intl.DateTimeFormat("en", { timeZone, year: "numeric", month: "2-digit", day: "2-digit" });
  calendars.set(timeZone, calendar);
  const parts = calendar.formatToParts(seconds * 1000).map(({ type, value }) => [type, value]);
  const { year, month, day } = Object.fromEntries(parts);
  return `${year}-${month}-${day}`;
}

/**
 * @param {Hass} hass
 * @param {string} day
 * @param {string} today
 */
export function dayInWords(hass, day, today) {
  const daysAgo = (Date.parse(today) - Date.parse(day)) / DAY;
  if (daysAgo === 0) return t("visits.today");
  if (daysAgo === 1) return t("visits.yesterday");
  return timeInWords(hass, day, { dateStyle: "full", timeZone: "UTC" });
}

/**
 * @param {Hass} hass
 * @param {number} seconds
 */
export function timeOfDay(hass, seconds) {
  return timeInWords(hass, seconds * 1000, { timeStyle: "short" });
}
