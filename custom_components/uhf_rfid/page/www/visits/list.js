/** The visits, one to a row, under the heading of their day. */

import { h } from "../common/dom.js";
import { button } from "../common/parts.js";
import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";
import { dayInWords, dayOf, timeOfDay } from "./days.js";
import { verdictIcon, verdictInWords, verdictTone } from "./verdict.js";

/**
 * @import { Hass } from "../common/hass.js"
 * @import { Page, Visit } from "./types.js"
 */

export const LIST_STYLES = `
  .day h2 { padding: 0 4px 6px; font-size: 15px; }
  .day ul { padding: 0; list-style: none; }
  .day li { display: grid; gap: 0 12px; align-items: center; min-height: 56px; padding: 8px 16px; }
  .day li { grid-template: "icon time who verdict where enrol" / 24px 72px 3fr 4fr 2fr 128px; }
  .day li + li { border-top: var(--line); }
  .day li > * { min-width: 0; overflow-wrap: anywhere; }
  .day li > span { grid-area: icon; }
  .day time { grid-area: time; white-space: nowrap; font-variant-numeric: tabular-nums; }
  .day button { grid-area: enrol; justify-self: end; padding: 0 14px; white-space: nowrap; }
  .day small { display: block; }
  .who { grid-area: who; }
  .who a { position: relative; color: inherit; font-weight: 500; text-decoration: none; }
  .who a::after { content: ""; position: absolute; inset: -12px -8px; }
  .who a:hover { text-decoration: underline; }
  .verdict { grid-area: verdict; }
  .where { grid-area: where; }
  @container (max-width: 760px) {
    .day li { grid-template: "icon who who time" "icon verdict enrol enrol" "icon where enrol enrol"; }
    .day li { grid-template-columns: 24px 1fr auto auto; gap: 0; align-items: start; padding: 10px 12px; }
    .day li > div { margin-inline: 10px 6px; }
    .day time { justify-self: end; }
    .day li:not(:has(button)) :is(.verdict, .where) { grid-column-end: -1; }
    .where { font-size: 13px; }
  }
`;

const SAME_MOMENT = 60; // A TID or a sensor that took a few seconds is not worth a remark.

/**
 * @param {Hass} hass
 * @param {Page} page
 * @param {(visit: Visit) => void} enrol
 */
export function visitsByDay(hass, { visits, today }, enrol) {
  /** @type {{day: string, key: string, visits: Visit[]}[]} */
  const sections = [];
  for (const visit of visits) {
    const day = dayOf(hass, visit.time);
    if (sections.at(-1)?.day !== day) {
      // After the clock was set back, a day comes twice.
      const key = `${day} ${sections.filter((each) => each.day === day).length}`;
      sections.push({ day, key, visits: [] });
    }
    sections.at(-1)?.visits.push(visit);
  }
  return sections.map(({ day, key, visits }) =>
    h(
      "section",
      { key, class: "day" },
      h("h2", {}, dayInWords(hass, day, today)),
      h(
        "ul",
        { class: "card" },
        visits.map((visit) => row(hass, visit, enrol)),
      ),
    ),
  );
}

/**
 * @param {Hass} hass
 * @param {Visit} visit
 * @param {(visit: Visit) => void} enrol
 */
function row(hass, visit, enrol) {
  const { id, name, name_then, enrolled } = visit;
  const link = { href: `/uhf-rfid/visits?tag=${id}`, title: t("visits.of_this_tag") };
  return h(
    "li",
    { key: visit.number },
    verdictIcon(visit),
    h(
      "div",
      { class: "who" },
      h("a", link, name ?? t("visits.stranger")),
      name_then && name_then !== name && h("small", {}, t("visits.then", { name: name_then })),
      !name_then && enrolled && h("small", {}, t("visits.enrolled_since")),
      name && !enrolled && h("small", {}, t("visits.removed")),
      !name && [h("small", {}, id), h("small", {}, t("visits.printed", { number: visit.printed }))],
    ),
    h("time", { class: "muted" }, timeOfDay(hass, visit.time)),
    h(
      "div",
      { class: "verdict" },
      h("p", { class: verdictTone(visit) }, verdictInWords(visit)),
      remarks(hass, visit).map((remark) => h("small", {}, remark)),
    ),
    h("div", { class: "where muted" }, visit.reader_name),
    !enrolled &&
      button(t("visits.enrol"), () => enrol(visit), {
        "aria-label": `${t("visits.enrol")} ${name ?? id}`,
      }),
  );
}

/**
 * What else happened while the car stood there.
 * @param {Hass} hass
 * @param {Visit} visit
 */
function remarks(hass, { time, verdict, decided_again, let_in_before }) {
  /** @param {number} later */
  const at = (later) => ({
    time:
      dayOf(hass, later) === dayOf(hass, time)
        ? timeOfDay(hass, later)
        : timeInWords(hass, later * 1000),
  });
  return [
    decided_again && decided_again - time > SAME_MOMENT && t("visits.again", at(decided_again)),
    let_in_before && verdict !== "granted" && t("visits.let_in_before", at(let_in_before)),
  ].filter(Boolean);
}
