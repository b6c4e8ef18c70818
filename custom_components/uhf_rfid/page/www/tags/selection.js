/** Revoking and restoring tags, one or many, and the bar at the bottom that tells of it. */

import { h } from "../common/dom.js";
import { button, icon } from "../common/parts.js";
import { t } from "../common/words.js";
import { names } from "./deletion.js";
import { outcome } from "./dialog.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Named, Saved } from "./types.js"
 */

export const SELECTION_STYLES = `
  .dock { position: sticky; bottom: 0; }
  .dock:empty { display: none; }
  .dock > * { border-radius: var(--radius); box-shadow: 0 2px 12px rgb(0 0 0 / 35%); }
  .dock .card { padding: 8px 8px 8px 16px; border: 2px solid var(--accent); }
  .dock .count { flex: 1 0 auto; }
  .told { position: relative; outline: 0; }
  .told .notice { padding-inline-end: 48px; }
  .told > button { position: absolute; top: 2px; inset-inline-end: 0; }
`;

const MOST_SELECTED = 1000;
const DOUBLE_TAP = 500;

/**
 * The button that was pressed may be gone, and a keyboard should not have to begin at the top.
 * @param {HTMLElement} element
 */
function takeLostFocus(element) {
  const root = /** @type {ShadowRoot} */ (element.getRootNode());
  queueMicrotask(() => root.activeElement ?? element.focus());
}

export class Selection {
  /** @type {Map<string, Named>} It outlasts a search, so that tags can be gathered. */
  tags = new Map();
  /** @type {(Saved & {enabled: boolean}) | undefined} */
  #last;
  /** @type {Set<string>} Where the view may have an error of ours. */
  #places = new Set();
  #tappedAt = -Infinity;
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  /**
   * @param {Named[]} tags
   * @param {boolean} isSelected
   */
  select(tags, isSelected) {
    if (isSelected) this.dismiss(); // Both would leave little of a phone's screen.
    for (const tag of tags) {
      if (!isSelected) this.tags.delete(tag.id);
      else if (this.tags.size < MOST_SELECTED) this.tags.set(tag.id, tag);
    }
    this.#view.update();
  }

  /**
   * While this is under way a tag's button does nothing, so a double tap does not undo it. Nor does
   * its second half count for the next tag, whose row moves up when this one leaves a filtered list.
   * @param {Named[]} tags
   * @param {boolean} enabled
   */
  setAccess(tags, enabled) {
    if (performance.now() - this.#tappedAt < DOUBLE_TAP) return;
    this.#tappedAt = performance.now();
    const [view, ids] = [this.#view, tags.map((tag) => tag.id)];
    const place = ids.join();
    view.attempt(place, async () => {
      this.dismiss();
      this.#places.add(place);
      const { language } = view.hass;
      this.#last = { ...(await view.ask("tags/set_access", { ids, enabled, language })), enabled };
      this.select(tags, false);
    });
  }

  /** @param {(tags: Named[]) => void} remove */
  render(remove) {
    const errors = [...this.#places].map((place) => this.#view.error(place)).filter(Boolean);
    const told = [...errors, this.#last && this.#outcome(this.#last)].filter(Boolean);
    const close = { class: "quiet", "aria-label": t("tags.dismiss") };
    return h(
      "div",
      { class: "dock stack" },
      told.length > 0 &&
        h(
          "div",
          { class: "told", tabindex: -1, created: takeLostFocus },
          told,
          button(icon("close"), () => this.dismiss(), close),
        ),
      this.tags.size > 0 && this.#bar([...this.tags.values()], remove),
    );
  }

  dismiss() {
    for (const place of this.#places) this.#view.forgetError(place);
    this.#last = undefined;
    this.#view.update();
  }

  /** @param {Saved & {enabled: boolean}} last */
  #outcome({ tags, on_disk, enabled }) {
    if (!tags.length) return outcome(on_disk, t("tags.no_change"));
    return outcome(
      on_disk,
      h("p", {}, t(enabled ? "tags.restored" : "tags.revoked", { names: names(tags) })),
      enabled && tags.length === 1 && h("p", {}, tags[0].rules),
      h(
        "div",
        {},
        button(t("tags.undo"), () => this.setAccess(tags, !enabled)),
      ),
    );
  }

  /**
   * @param {Named[]} tags
   * @param {(tags: Named[]) => void} remove
   */
  #bar(tags, remove) {
    const busy = { "aria-busy": this.#view.isBusy(tags.map((tag) => tag.id).join()) };
    const label = t("tags.selected", { count: tags.length });
    return h(
      "div",
      { class: "card row", role: "group", "aria-label": label },
      h(
        "div",
        { class: "count row" },
        h("strong", { class: "grow" }, label),
        button(t("cancel"), () => this.select(tags, false), { class: "quiet" }),
      ),
      h(
        "div",
        { class: "row" },
        button(t("tags.revoke"), () => this.setAccess(tags, false), { class: "danger", ...busy }),
        button(t("tags.restore"), () => this.setAccess(tags, true), busy),
        button(t("tags.delete"), () => remove(tags), { class: "danger" }),
      ),
    );
  }
}
