/**
 * What the commands of this view take and send. Times are seconds since 1970.
 *
 * @import { Ending } from "./verdict.js"
 *
 * @typedef {object} Filter An empty text leaves out nothing.
 * @property {string} search
 * @property {string} tag
 * @property {string} reader
 * @property {string} day Such as "2027-03-31".
 * @property {string} verdict
 * @property {boolean} strangers
 *
 * @typedef {object} Facts
 * @property {number} number
 * @property {number} time
 * @property {string} id
 * @property {string} printed
 * @property {string | null} name
 * @property {string | null} name_then
 * @property {boolean} enrolled
 * @property {string} reader_name
 * @property {number | null} decided_again
 * @property {number | null} let_in_before
 * @typedef {Facts & Ending} Visit
 *
 * @typedef {object} Page
 * @property {Visit[]} visits
 * @property {boolean} more
 * @property {Record<string, string>} readers Their names by their keys.
 * @property {string | null} tag_name
 * @property {string} today
 * @property {number} days For how long visits are kept.
 * @property {"log_damaged" | "log_not_saved" | null} trouble
 * @property {boolean} backing_up
 *
 * @typedef {{start: number, let_in: number, kept_out: number, strangers: number}} Bar
 * @typedef {{by: "day" | "hour", bars: Bar[]}} Chart
 */

export {};
