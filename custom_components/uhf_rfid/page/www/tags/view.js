/** The view Tags: who may enter, and everything that changes it. */

import { h } from "../common/dom.js";
import { button, download, icon, notice } from "../common/parts.js";
import { define, View } from "../common/view.js";
import { t } from "../common/words.js";
import { bound } from "./controls.js";
import { Deletion } from "./deletion.js";
import { Editor } from "./editor.js";
import { Enrol } from "./enrol.js";
import { Replacement } from "./replacement.js";
import { SELECTION_STYLES, Selection } from "./selection.js";
import { TABLE_STYLES, table, visitsOf } from "./table.js";
import { progressBar, Upload } from "./upload.js";

/**
 * @import { Child } from "../common/dom.js"
 * @import { TagDialog } from "./dialog.js"
 * @import { Listing, Named, Row } from "./types.js"
 */

const FILTERS = /** @type {const} */ ([
  "allowed",
  "disabled",
  "expired",
  "not_yet_valid",
  "used_up",
]);

class TagsView extends View {
  /** @override */
  styles = `
    ${TABLE_STYLES}
    ${SELECTION_STYLES}
    .find { display: grid; grid-template-columns: 1fr auto; gap: 8px; }
    .spread { justify-content: space-between; }
    @media (max-width: 700px) {
      .find { grid-template-columns: 1fr 120px; }
    }
  `;

  /** @type {Listing | undefined} */
  #listing;
  #query = { search: "", status: "" };
  #selection = new Selection(this);
  /** @type {TagDialog | undefined} */
  #dialog;
  /** @type {(() => void) | undefined} */
  #unfollow;

  #close = () => {
    this.#dialog = undefined;
  };

  /** @override */
  opened() {
    this.#find(0);
  }

  /** @override */
  closed() {
    this.#dialog?.close();
  }

  /** @override */
  render() {
    const listing = this.#listing;
    if (!listing) return this.error("tags/follow");
    if (listing.disabled) return notice("error", t("tags.entry_disabled"));
    return h(
      "div",
      { class: "stack" },
      this.hass.connected ? this.error("tags/follow") : notice("error", t("no_connection")),
      this.#toolbar(listing),
      this.error("export"),
      listing.progress && progressBar(listing.progress),
      listing.total ? this.#tags(listing) : h("p", { class: "card empty" }, t("tags.none")),
      this.#selection.render((tags) => this.#remove(tags)),
      this.#dialog?.render(),
    );
  }

  /** @param {number} page */
  #find(page) {
    this.#unfollow?.();
    const fields = { ...this.#query, page, language: this.hass.language };
    this.#unfollow = this.follow("tags/follow", fields, (listing) => {
      this.#listing = listing;
    });
  }

  /** @param {TagDialog} dialog */
  #show(dialog) {
    this.#dialog = dialog;
    this.#selection.dismiss();
  }

  /** @param {Listing} listing */
  #toolbar({ readers, total }) {
    const close = this.#close;
    const add = () => this.#show(new Editor(this, close, readers));
    const upload = () => this.#show(new Upload(this, close, () => this.#listing?.progress));
    const save = () =>
      this.attempt("export", async () => download("tags.csv", await this.ask("tags/export")));
    return h(
      "div",
      { class: "row spread" },
      h(
        "div",
        { class: "row" },
        button([icon("plus"), t("tags.add")], add, { class: "primary" }),
        button([icon("ticket-account"), t("tags.guest_pass")], () =>
          this.#show(new Enrol(this, close)),
        ),
      ),
      h(
        "div",
        { class: "row" },
        button([icon("upload"), t("tags.import")], upload, { class: "quiet" }),
        total > 0 &&
          button([icon("download"), t("tags.export")], save, {
            class: "quiet",
            "aria-busy": this.isBusy("export"),
          }),
      ),
    );
  }

  /** @param {Listing} listing */
  #tags(listing) {
    const [search, selection] = [t("tags.search"), this.#selection];
    const searching = { type: "search", placeholder: search, "aria-label": search, maxlength: 200 };
    /** @type {[string, string][]} */
    const filters = FILTERS.map((each) => [each, t(`tags.is_${each}`)]);
    return [
      h(
        "div",
        { class: "find", role: "search", oninput: () => this.#find(0) },
        bound(this.#query, "search", searching),
        bound(this.#query, "status", { "aria-label": t("tags.status") }, [
          ["", t("tags.all")],
          ...filters,
        ]),
      ),
      listing.rows.length > 0 &&
        table(this, listing.rows, {
          selected: selection.tags,
          select: (tags, isSelected) => selection.select(tags, isSelected),
          setAccess: (tags, enabled) => selection.setAccess(tags, enabled),
          edit: (row) => this.#edit(row, listing.readers),
          remove: (tags) => this.#remove(tags),
        }),
      this.#pager(listing),
    ];
  }

  /** @param {Listing} listing */
  #pager({ rows, page, first, found }) {
    const last = first + rows.length;
    /** @type {(label: string, step: number, disabled: boolean) => Child} */
    const turn = (label, step, disabled) => {
      const go = () => {
        this.#find(page + step);
        this.scrollIntoView();
      };
      return found > rows.length && button(label, go, { disabled });
    };
    const shown = found ? t("tags.shown", { first: first + 1, last, found }) : t("tags.not_found");
    return h(
      "div",
      { class: "row" },
      h("p", { class: "grow muted", role: "status" }, shown),
      turn(t("tags.previous"), -1, page === 0),
      turn(t("tags.next"), 1, last >= found),
    );
  }

  /**
   * @param {Row} row
   * @param {Listing["readers"]} readers
   */
  #edit(row, readers) {
    /** @type {(href: string, name: string, label: string) => Child} */
    const link = (href, name, label) =>
      h("a", { class: "button quiet", href, title: label, "aria-label": label }, icon(name));
    const replace = () => this.#show(new Replacement(this, this.#close, row));
    const tools = [
      h(
        "div",
        { class: "row" },
        h("p", { class: "who grow" }, h("code", {}, row.id), h("small", {}, row.printed)),
        link(visitsOf(row.id), "history", t("visits.title")),
        row.device_id && link(`/config/devices/device/${row.device_id}`, "cog", t("tags.device")),
      ),
      h(
        "div",
        { class: "row" },
        button(t("tags.replace_title"), replace),
        button(t("tags.delete"), () => this.#remove([row]), { class: "danger" }),
      ),
    ];
    this.#show(new Editor(this, this.#close, readers, row, tools));
  }

  /** @param {Named[]} tags */
  #remove(tags) {
    this.#show(new Deletion(this, this.#close, tags, () => this.#selection.select(tags, false)));
  }
}

define("uhf-rfid-tags", TagsView);
