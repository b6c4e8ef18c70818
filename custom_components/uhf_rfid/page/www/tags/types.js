/**
 * What the commands of the view Tags send.
 *
 * @typedef {"allowed" | "disabled" | "expired" | "not_yet_valid" | "used_up" | "outside_schedule"
 *   | "wrong_reader" | "wrong_clock" | "device_disabled" | "damaged"} Status
 *
 * @typedef {object} Stored A tag in its plain form. A rule that is left out does not restrict it.
 * @property {string} id
 * @property {string} name
 * @property {false} [enabled]
 * @property {string[]} [readers]
 * @property {string} [schedule] Its windows as text, or the ID of an entity.
 * @property {number} [uses]
 * @property {string} [tid]
 *
 * @typedef {object} Window
 * @property {number[]} days Monday is 0.
 * @property {string} from Such as "22:00".
 * @property {string} to Unless it is later than `from`, it is on the next day.
 *
 * @typedef {{id: string, name: string}} Named
 *
 * @typedef {object} Rules
 * @property {string} printed
 * @property {string} brief
 * @property {string | null} device_id
 * @property {Stored} stored
 * @property {Record<string, string>} local `valid_from`, `valid_from_time` and the like.
 * @property {Window[]} windows
 * @typedef {Named & Rules & {status: Status, last_visit?: number | null}} Row
 * @typedef {Named & {status: "damaged", stored?: undefined}} DamagedRow
 *
 * @typedef {object} Listing
 * @property {(Row | DamagedRow)[]} rows
 * @property {number} page
 * @property {number} first How many rows the pages before have.
 * @property {number} found
 * @property {number} total
 * @property {Record<string, string>} readers Their names by their keys.
 * @property {boolean} disabled Whether the Tags entry is.
 * @property {[number, number] | null} progress Of an import: how many are done, and of how many.
 *
 * @typedef {Named & {status: Status, rules: string, in_range: boolean}} SavedTag
 * @typedef {{tags: SavedTag[], on_disk: boolean}} Saved
 *
 * @typedef {{code: "offer", id: string, printed: string}
 *   | {code: "already_enrolled", name: string}
 *   | {code: "changed_meanwhile", row: Row}
 *   | {code: "factory_id" | "shared_tid" | "pinned"}
 *   | {code: "invalid_id" | "printed_number" | "wrapped_id" | "short_id"}} Question
 */

export {};
