/** The dialog with all the rules of a tag, for a new one and for one that is enrolled. */

import { h } from "../common/dom.js";
import { field, notice } from "../common/parts.js";
import { t } from "../common/words.js";
import { bound, choice, group, toggled, usesInput } from "./controls.js";
import { TagDialog } from "./dialog.js";
import { caughtUp, draftOf, editsOf, faultOf } from "./draft.js";
import { Picker } from "./picker.js";
import { SCHEDULE_STYLES, scheduleEditor } from "./schedule.js";

/**
 * @import { Child } from "../common/dom.js"
 * @import { Hass } from "../common/hass.js"
 * @import { View } from "../common/view.js"
 * @import { Row } from "./types.js"
 */

const SCHEDULE_ENTITY = /^(schedule|calendar|binary_sensor|switch|input_boolean)\./;

/**
 * Return the entities that can be a schedule, with their names. Those of tags would drown them.
 * @param {Hass} hass
 * @returns {[string, string][]}
 */
function scheduleEntities({ states, entities }) {
  return Object.keys(states)
    .filter((id) => SCHEDULE_ENTITY.test(id) && entities[id]?.platform !== "uhf_rfid")
    .map((id) => /** @type {[string, string]} */ ([id, states[id].attributes.friendly_name ?? id]))
    .sort(([, one], [, other]) => String(one).localeCompare(other));
}

export class Editor extends TagDialog {
  /** @override */
  styles = `
    ${SCHEDULE_STYLES}
    .form summary { padding: 11px 0; font-weight: 500; cursor: pointer; }
    .indented { margin-inline-start: 36px; }
  `;

  #row;
  #draft;
  #readers;
  #tools;
  #readsChip = false;
  /** @type {[string, string][] | undefined} */
  #entities;

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {Record<string, string>} readers Their names by their keys.
   * @param {Row} [row] Without it, a tag is added.
   * @param {Child} [tools] Its ID, and what else can be done with it.
   */
  constructor(view, close, readers, row, tools) {
    super(view, close);
    this.#readers = readers;
    this.#row = row;
    this.#tools = tools;
    this.#draft = draftOf(row);
    if (!row) this.picker = new Picker(view);
  }

  /** @override */
  describe() {
    const [row, draft] = [this.#row, this.#draft];
    return {
      title: t(row ? "tags.edit_title" : "tags.add"),
      action: t("tags.save"),
      content: [
        this.picker?.render(),
        this.#tools,
        row?.stored.enabled === false && notice("warning", t("tags.stays_revoked")),
        field(t("tags.name"), bound(draft, "name", { required: true, maxlength: 200 })),
        this.#times(),
        this.#limit("valid_from"),
        this.#limit("valid_until"),
        field(t("tags.uses"), usesInput(draft), t("tags.uses_hint")),
        this.#readerChoices(),
        this.#chip(),
      ],
    };
  }

  /** @override */
  async act() {
    const edits = editsOf(this.#draft, this.#row);
    const fault = faultOf(this.#draft, edits);
    if (fault) throw new Error(fault);
    const form = { edits, capture_tid: this.#readsChip };
    if (this.#row) await this.save("edit", { ...form, shown: this.#row.stored });
    else await this.save("add", { ...form, tag: this.picker?.value });
  }

  /**
   * @override
   * @param {Row} row
   */
  catchUp(row) {
    this.#draft = caughtUp(this.#draft, this.#row ?? row, row);
    this.#row = row;
  }

  #times() {
    const { schedule } = this.#draft;
    /** @type {[string, string][]} */
    const kinds = [
      ["always", t("tags.at_all_times")],
      ["weekly", t("tags.weekly")],
      ["entity", t("tags.while_on")],
    ];
    return [
      field(t("tags.times"), bound(schedule, "kind", {}, kinds)),
      schedule.kind === "weekly" && scheduleEditor(this.view, schedule.windows),
      schedule.kind === "entity" &&
        field(
          t("tags.entity"),
          bound(schedule, "entity", { required: true }, this.#entityOptions()),
        ),
    ];
  }

  /** @returns {[string, string][]} */
  #entityOptions() {
    this.#entities ??= scheduleEntities(this.view.hass);
    const stored = draftOf(this.#row).schedule.entity;
    if (stored && this.#entities.some(([id]) => id === stored)) return this.#entities;
    const isMissing = stored && !(stored in this.view.hass.states);
    return [[stored, isMissing ? t("tags.missing", { name: stored }) : stored], ...this.#entities];
  }

  /** @param {"valid_from" | "valid_until"} key */
  #limit(key) {
    const limit = this.#draft[key];
    const day = { type: "date", required: Boolean(limit.time), max: "9999-12-31" };
    const time = { type: "time", step: limit.time.length > 5 ? 1 : 60 };
    return h(
      "div",
      { class: "pair" },
      field(t(`tags.${key}`), bound(limit, "day", day)),
      field(t(`tags.${key}_time`), bound(limit, "time", time)),
    );
  }

  #readerChoices() {
    const { readers } = this.#draft;
    const stored = this.#row?.stored.readers;
    // A deleted reader stays listed, so that the rule is not changed behind the owner's back.
    const keys = [...new Set([...Object.keys(this.#readers), ...(stored ?? [])])];
    if (keys.length < 2 && !stored) return null;
    const limit = (/** @type {boolean} */ isLimited) => () => Object.assign(readers, { isLimited });
    const boxes = keys.map((key) =>
      choice(this.#readers[key] ?? t("tags.deleted_reader"), readers.keys.includes(key), (isIn) => {
        readers.keys = toggled(readers.keys, key, isIn);
      }),
    );
    return group(
      t("tags.readers"),
      choice(t("tags.all_readers"), !readers.isLimited, limit(false), "readers"),
      choice(t("tags.only_these"), readers.isLimited, limit(true), "readers"),
      readers.isLimited && h("div", { class: "indented" }, boxes),
    );
  }

  #chip() {
    const setReading = (/** @type {boolean} */ reads) => {
      this.#readsChip = reads;
    };
    const props = { disabled: this.#readsChip, maxlength: 200, spellcheck: "false" };
    return h(
      "details",
      { open: Boolean(this.#row?.stored.tid) },
      h("summary", {}, t("tags.against_copies")),
      field(t("tags.tid"), bound(this.#draft, "tid", props), t("tags.tid_hint")),
      choice(t("tags.read_tid"), this.#readsChip, setReading),
    );
  }
}
