/** Times as the user's profile in Home Assistant wants them. */

/** @import { Hass } from "./hass.js" */

/** @type {Map<string, Intl.DateTimeFormat>} */
const formats = new Map();

/**
 * @param {Hass} hass
 * @param {string | number | Date} time
 * @param {Intl.DateTimeFormatOptions} [options] By default, the date and the time of day.
 */
export function timeInWords(hass, time, options = { dateStyle: "medium", timeStyle: "short" }) {
  const { language, time_format } = hass.locale;
  /** @type {Intl.DateTimeFormatOptions} */
  const all = {
    // Schedules and days are those of the home, also for an owner who is abroad.
    timeZone: hass.config.time_zone,
    hourCycle: time_format === "12" ? "h12" : time_format === "24" ? "h23" : undefined,
    ...options,
  };
  const key = JSON.stringify([language, all]);
  const format = formats.get(key) ?? new Intl.DateTimeFormat(language, all);
  formats.set(key, format);
  return format.format(new Date(time));
}
