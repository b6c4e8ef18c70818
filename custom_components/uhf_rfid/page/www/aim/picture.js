/**
 * What the command aim/follow sends: a list of readers.
 *
 * @typedef {object} Power
 * @property {number} value
 * @property {number} owners It differs from `value` while the guide tries another.
 * @property {boolean} overdue The guide has failed to restore it so far.
 * @property {number} minimum
 * @property {number} maximum
 * @property {number} step
 * @property {string | null} unit
 * @property {Record<string, number>} legal The highest power for each antenna gain, where known.
 *
 * @typedef {object} Reading
 * @property {string} id
 * @property {string | null} name
 * @property {number} rate
 * @property {number | null} signal
 *
 * @typedef {object} Aiming
 * @property {Reading[]} tags
 * @property {number} more
 * @property {{tries: number, most: number} | null} measuring
 *
 * @typedef {{power: number, min_rssi: number | null}} Advice
 * @typedef {object} Measured With neither kind of result, the second place is next.
 * @property {string} id
 * @property {string | null} name
 * @property {Advice | null} advice
 * @property {"too_weak" | "too_alike" | null} no_advice
 *
 * @typedef {object} Reader
 * @property {string} key
 * @property {string} name
 * @property {string[]} partners The other readers of its gates.
 * @property {boolean} offline
 * @property {boolean} opens_for_any_tag
 * @property {"no_power" | "no_tags" | "triggered" | "passive" | "slow_repeats" | null} obstacle
 * @property {Power | null} power
 * @property {{rate: number, cause: "poll_interval" | "same_id_interval" | "read_interval"} | null} rate_limit
 * @property {Measured | null} guide
 * @property {Aiming | null} aiming Only for the browser that aims.
 * @property {boolean} taken Another browser does.
 * @property {"left" | "time_up" | "replaced" | "applied" | null} ending
 */

export {};
