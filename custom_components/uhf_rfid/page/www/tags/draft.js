/** A tag's rules as the values of a form, and back. */

import { t } from "../common/words.js";
import { newDraft, scheduleFault, toDraft, toPlain } from "./schedule.js";

/**
 * @import { Row } from "./types.js"
 * @typedef {ReturnType<typeof draftOf>} Draft
 */

/** @param {Row} [row] Without it, a new tag. */
export function draftOf(row) {
  const { name = "", readers, schedule, uses, tid = "" } = row?.stored ?? {};
  const windows = row?.windows ?? [];
  const limit = (/** @type {string} */ key) => ({
    day: row?.local[key] ?? "",
    time: row?.local[`${key}_time`]?.replace(/:00$/, "") ?? "",
  });
  // Each property has the controls of one field, so that a field can be put back by itself.
  return {
    name,
    readers: { isLimited: Boolean(readers), keys: readers ?? [] },
    valid_from: limit("valid_from"),
    valid_until: limit("valid_until"),
    schedule: {
      kind: windows.length ? "weekly" : schedule ? "entity" : "always",
      windows: windows.length ? windows.map(toDraft) : [newDraft()],
      entity: windows.length ? "" : (schedule ?? ""),
    },
    uses: String(uses ?? ""),
    tid,
  };
}

/**
 * Return each field in its plain form. Null lifts a rule.
 * @param {Draft} draft
 * @returns {Record<string, unknown>}
 */
function plain({ name, readers, valid_from, valid_until, schedule, uses, tid }) {
  const moment = (/** @type {Draft["valid_from"]} */ { day, time }) =>
    `${day} ${time}`.trim() || null;
  const times = schedule.kind === "weekly" ? schedule.windows.map(toPlain) : schedule.entity;
  return {
    name,
    readers: readers.isLimited ? readers.keys : null,
    valid_from: moment(valid_from),
    valid_until: moment(valid_until),
    schedule: schedule.kind === "always" ? null : times,
    uses: uses ? Number(uses) : null,
    tid: tid.trim() || null,
  };
}

/**
 * Return only the fields that were edited. The others stay exactly as they are stored.
 * @param {Draft} draft
 * @param {Row} [row]
 */
export function editsOf(draft, row) {
  const before = plain(draftOf(row));
  return Object.fromEntries(
    Object.entries(plain(draft)).filter(
      ([key, value]) => JSON.stringify(value) !== JSON.stringify(before[key]),
    ),
  );
}

/**
 * Return the form for a tag that somebody else has changed, with the edits that do not clash.
 * @param {Draft} draft
 * @param {Row} shown
 * @param {Row} now
 * @returns {Draft}
 */
export function caughtUp(draft, shown, now) {
  const [mine, theirs] = [editsOf(draft, shown), editsOf(draftOf(now), shown)];
  const kept = Object.entries(draft).filter(([key]) => key in mine && !(key in theirs));
  return { ...draftOf(now), ...Object.fromEntries(kept) };
}

/**
 * Return why a form cannot be saved, if there is a reason that its controls do not check.
 * @param {Draft} draft
 * @param {Record<string, unknown>} edits
 */
export function faultOf({ readers, valid_from, valid_until, schedule }, edits) {
  if (edits.readers && !readers.keys.length) return t("tags.needs_reader");
  const first = `${valid_from.day} ${valid_from.time || "00:00"}`;
  const last = `${valid_until.day} ${valid_until.time || "24:00"}`;
  if (valid_from.day && valid_until.day && last <= first) return t("tags.ends_too_soon");
  return schedule.kind === "weekly" ? scheduleFault(schedule.windows) : "";
}
