/** The editor of a weekly schedule: a box for each window, and a picture of the week. */

import { h } from "../common/dom.js";
import { button, field, icon } from "../common/parts.js";
import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";
import { bound, choice, toggled } from "./controls.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Window } from "./types.js"
 * @typedef {Window & {allDay: boolean}} Draft A window that is being edited.
 */

export const SCHEDULE_STYLES = `
  .form .window { gap: 8px; padding-top: 12px; border-top: var(--line); }
  .days { display: grid; grid-template-columns: repeat(7, 1fr); gap: 3px; }
  .days label { position: relative; display: grid; place-items: center; height: 44px; font-size: 13px; }
  .days label { border: 1px solid var(--secondary-text-color); border-radius: 8px; }
  .days label:has(:checked) { color: var(--surface); background: var(--accent); font-weight: 700; }
  .days label:has(:focus-visible) { outline: 2px solid var(--accent); outline-offset: 1px; }
  .form .days input { position: absolute; inset: 0; width: 100%; height: 100%; opacity: 0; cursor: pointer; }
  .week { display: grid; grid-template-columns: auto 1fr; align-items: center; gap: 0 8px; }
  .week svg { width: 100%; height: 12px; fill: var(--accent); background: var(--divider-color); }
  .week .hours { grid-column: 2; display: flex; justify-content: space-between; }
`;

const DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];
const DAY_MINUTES = 24 * 60;
const MIDNIGHT = "00:00";
const WORKING_HOURS = { from: "08:00", to: "17:00" };

/**
 * @param {Window} window
 * @returns {Draft}
 */
export function toDraft({ days, from, to }) {
  const allDay = from === MIDNIGHT && to === MIDNIGHT;
  return { days, allDay, ...(allDay ? WORKING_HOURS : { from, to }) };
}

/** It has no days yet, so that the owner has to say on which it lets a tag in. */
export function newDraft() {
  return toDraft({ days: [], ...WORKING_HOURS });
}

/**
 * Return a window as the command takes it.
 * @param {Draft} draft
 */
export function toPlain({ days, allDay, from, to }) {
  return {
    days: DAYS.filter((_, day) => days.includes(day)),
    from: allDay ? MIDNIGHT : from,
    to: allDay || to === MIDNIGHT ? "24:00" : to,
  };
}

/**
 * Return why these windows cannot be saved, if there is a reason.
 * @param {Draft[]} drafts
 */
export function scheduleFault(drafts) {
  if (!drafts.length || drafts.some(({ days }) => !days.length)) return t("tags.needs_days");
  return drafts.map(toPlain).some(({ from, to }) => from === to) ? t("tags.same_times") : "";
}

/**
 * Return where a window starts and ends, in minutes after the midnight before its start.
 * @param {Draft} draft
 */
function span(draft) {
  const { from, to } = toPlain(draft);
  if (!from || !to) return [0, 0];
  const [start, end] = [from, to].map((time) => +time.slice(0, 2) * 60 + +time.slice(3, 5));
  return [start, end < start ? end + DAY_MINUTES : end];
}

/**
 * @param {View} view
 * @param {number} day
 * @param {"short" | "long"} weekday
 */
function dayName({ hass }, day, weekday) {
  return timeInWords(hass, Date.UTC(2024, 0, 1 + day), { weekday, timeZone: "UTC" }); // A Monday.
}

/**
 * @param {View} view
 * @param {Draft[]} drafts
 */
function week(view, drafts) {
  const bars = (/** @type {number} */ day) =>
    drafts.flatMap((draft) => {
      const [start, end] = span(draft);
      // The second is what is left of the night before. The picture cuts both off at midnight.
      return [0, 1]
        .filter((ago) => draft.days.includes((day + 7 - ago) % 7))
        .map((ago) => h("rect", { x: start - ago * DAY_MINUTES, width: end - start, height: 1 }));
    });
  return h(
    "div",
    { class: "week", role: "img", "aria-label": t("tags.week") },
    DAYS.map((_, day) => [
      h("small", {}, dayName(view, day, "short")),
      h("svg", { viewBox: `0 0 ${DAY_MINUTES} 1`, preserveAspectRatio: "none" }, bars(day)),
    ]),
    h(
      "div",
      { class: "hours" },
      ["00", "06", "12", "18", "24"].map((hour) => h("small", {}, hour)),
    ),
  );
}

/**
 * @param {View} view
 * @param {Draft} draft
 * @param {number} index
 * @param {((event: MouseEvent) => void) | false} remove
 */
function windowBox(view, draft, index, remove) {
  const days = DAYS.map((_, day) => {
    const oninput = () => {
      draft.days = toggled(draft.days, day, !draft.days.includes(day));
    };
    const props = { checked: draft.days.includes(day), "aria-label": dayName(view, day, "long") };
    const box = h("input", { type: "checkbox", ...props, oninput });
    return h("label", {}, box, dayName(view, day, "short"));
  });
  const setAllDay = (/** @type {boolean} */ allDay) => Object.assign(draft, { allDay });
  const time = { type: "time", required: true };
  return h(
    "fieldset",
    { class: "window stack", "aria-label": t("tags.window", { number: index + 1 }) },
    h("div", { class: "days" }, days),
    !draft.allDay &&
      h(
        "div",
        { class: "pair" },
        field(t("tags.from"), bound(draft, "from", time)),
        field(t("tags.to"), bound(draft, "to", time)),
      ),
    span(draft)[1] > DAY_MINUTES &&
      h("p", { class: "row", role: "status" }, icon("weather-night"), t("tags.overnight")),
    h(
      "div",
      { class: "row" },
      h("div", { class: "grow" }, choice(t("tags.all_day"), draft.allDay, setAllDay)),
      remove && button(t("tags.remove_window"), remove, { class: "quiet" }),
    ),
  );
}

/**
 * @param {View} view
 * @param {Draft[]} drafts They are changed in place.
 */
export function scheduleEditor(view, drafts) {
  /** @type {(event: MouseEvent, change: () => unknown) => void} */
  const andFocusTheLast = ({ target }, change) => {
    const editor = /** @type {Element} */ (target).closest(".schedule");
    change();
    view.update();
    queueMicrotask(() =>
      editor?.querySelector("fieldset:last-of-type")?.querySelector("input")?.focus(),
    );
  };
  return h(
    "div",
    { class: "schedule stack" },
    week(view, drafts),
    drafts.map((draft, index) => {
      const remove = (/** @type {MouseEvent} */ event) =>
        andFocusTheLast(event, () => drafts.splice(index, 1));
      return windowBox(view, draft, index, drafts.length > 1 && remove);
    }),
    h(
      "div",
      {},
      button([icon("plus"), t("tags.add_window")], (event) =>
        andFocusTheLast(event, () => drafts.push(newDraft())),
      ),
    ),
  );
}
