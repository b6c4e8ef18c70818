/** The table of tags. On a phone each row is a card. */

import { h } from "../common/dom.js";
import { button, icon } from "../common/parts.js";
import { timeInWords } from "../common/time.js";
import { t } from "../common/words.js";

/**
 * @import { View } from "../common/view.js"
 * @import { DamagedRow, Named, Row } from "./types.js"
 * @typedef {object} Actions
 * @property {Map<string, Named>} selected
 * @property {(tags: Named[], isSelected: boolean) => void} select
 * @property {(tags: Named[], enabled: boolean) => unknown} setAccess
 * @property {(row: Row) => void} edit
 * @property {(tags: Named[]) => void} remove
 */

export const TABLE_STYLES = `
  table { width: 100%; border-spacing: 0; background: var(--surface); }
  table { border: var(--line); border-radius: var(--radius); }
  th, td { padding: 8px; text-align: start; font-weight: 400; }
  thead th { padding-block: 0; font-size: 13px; font-weight: 500; color: var(--muted); }
  tbody :is(th, td) { border-top: var(--line); }
  .tick { width: 44px; padding: 0 0 0 4px; }
  .tick label { display: flex; align-items: center; }
  .tick input[type="checkbox"] { margin: 10px; }
  .tick span, .seen span { display: none; }
  .who { overflow-wrap: anywhere; }
  .who strong { font-weight: 500; font-size: 16px; }
  .who code, .who small { display: block; font-size: 12px; color: var(--muted); }
  .rules { width: 28%; font-size: 14px; overflow-wrap: anywhere; }
  .seen { font-size: 14px; }
  .seen a { display: inline-block; padding: 12px 0; }
  .status b { display: inline-block; padding: 2px 10px; border-radius: 12px; font-size: 13px; font-weight: 500; }
  .status b { color: var(--caution); background: color-mix(in srgb, currentColor 8%, transparent); }
  .status .allowed { color: var(--good); }
  .status .disabled { color: var(--bad); }
  .do { text-align: end; white-space: nowrap; }
  tbody :is(input, button, a) { scroll-margin-bottom: 180px; } /* Clear of the bar below. */
  .do button { vertical-align: middle; }
  @media (max-width: 1000px) {
    table, thead, tbody { display: block; background: none; border: 0; }
    thead th:not(.tick) { display: none; }
    thead .tick { width: auto; }
    .tick span, .seen span { display: inline; }
    tbody tr { display: grid; grid-template: "tick who who" ". status status" ". rules rules" ". seen do" / 48px 1fr auto; }
    tbody tr { align-items: center; margin-bottom: 8px; padding: 8px 8px 8px 0; }
    tbody tr { background: var(--surface); border: var(--line); border-radius: var(--radius); }
    tbody :is(th, td) { padding: 2px 0; border: 0; }
    tbody .tick { grid-area: tick; align-self: start; }
    .who { grid-area: who; }
    .status { grid-area: status; }
    .rules { grid-area: rules; width: auto; }
    .seen { grid-area: seen; }
    .seen a { padding: 2px 0; }
    .do { grid-area: do; }
  }
`;

/** @param {string} id */
export function visitsOf(id) {
  return `/uhf-rfid/visits?tag=${id}`;
}

/**
 * @param {View} view
 * @param {Row} row
 */
function lastVisit({ hass }, { id, last_visit }) {
  if (!last_visit) return h("p", { class: "muted" }, t("tags.no_visit"));
  return [
    h("span", { class: "muted" }, t("tags.last_visit"), h("br")),
    h("a", { href: visitsOf(id) }, timeInWords(hass, last_visit)),
  ];
}

/**
 * @param {View} view
 * @param {Row | DamagedRow} row
 * @param {Actions} actions
 */
function buttons(view, row, { setAccess, edit, remove }) {
  const named = (/** @type {string} */ label) => `${label}: ${row.name}`;
  if (!row.stored) {
    const label = t("tags.delete");
    return button(label, () => remove([row]), { class: "danger", "aria-label": named(label) });
  }
  const isRevoked = row.stored.enabled === false;
  const label = t(isRevoked ? "tags.restore" : "tags.revoke");
  return [
    button(label, () => setAccess([row], isRevoked), {
      class: !isRevoked && "danger",
      "aria-label": named(label),
      "aria-busy": view.isBusy(row.id),
    }),
    button(icon("pencil"), () => edit(row), {
      class: "quiet",
      title: t("tags.edit"),
      "aria-label": named(t("tags.edit")),
    }),
  ];
}

/**
 * @param {View} view
 * @param {(Row | DamagedRow)[]} rows
 * @param {Actions} actions
 */
export function table(view, rows, actions) {
  /** @type {(tags: Named[], label: string) => import("../common/dom.js").Child} */
  const tick = (tags, label) => {
    const count = tags.filter(({ id }) => actions.selected.has(id)).length;
    const checked = count === tags.length;
    const onchange = () => actions.select(tags, !checked);
    const state = { checked, indeterminate: count > 0 && !checked };
    return h("input", { type: "checkbox", "aria-label": label, ...state, onchange });
  };
  const headings = /** @type {const} */ (["name", "status", "rules", "last_visit"]);
  const all = t("tags.select_all");
  return h(
    "table",
    { "aria-label": t("tags.title") },
    h(
      "thead",
      {},
      h(
        "tr",
        {},
        h("th", { class: "tick" }, h("label", {}, tick(rows, all), h("span", {}, all))),
        headings.map((name) => h("th", { scope: "col" }, t(`tags.${name}`))),
        h("td"),
      ),
    ),
    h(
      "tbody",
      {},
      rows.map((row) =>
        h(
          "tr",
          { key: row.id },
          h(
            "td",
            { class: "tick" },
            h("label", {}, tick([row], t("tags.select", { name: row.name }))),
          ),
          h(
            "th",
            { class: "who", scope: "row" },
            h("strong", {}, row.name),
            h("code", {}, row.id),
            row.stored && h("small", {}, row.printed),
          ),
          h("td", { class: "status" }, h("b", { class: row.status }, t(`tags.is_${row.status}`))),
          h("td", { class: "rules" }, row.stored ? row.brief : t("tags.damaged_text")),
          h("td", { class: "seen" }, row.stored && lastVisit(view, row)),
          h("td", { class: "do" }, buttons(view, row, actions)),
        ),
      ),
    ),
  );
}
