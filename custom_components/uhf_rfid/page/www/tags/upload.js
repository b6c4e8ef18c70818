/** Importing a CSV file: choose it, see what it would change, and only then apply it. */

import { h } from "../common/dom.js";
import { button, field, icon, notice } from "../common/parts.js";
import { t } from "../common/words.js";
import { bound } from "./controls.js";
import { outcome, TagDialog } from "./dialog.js";

/**
 * @import { Child } from "../common/dom.js"
 * @import { View } from "../common/view.js"
 * @import { Named } from "./types.js"
 * @typedef {{count: number, tags: (Named & {before?: string, after: string})[]}} Changes
 * @typedef {Record<"widened" | "changed" | "added", Changes>
 *   & {unchanged: number, warnings: string[], fingerprint: string}} Preview
 */

const MAX_MEGABYTES = 3; // A larger message would make Home Assistant hang up.
const CODE_PAGES = [1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950];

/** @param {Uint8Array} bytes */
function base64(bytes) {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) {
    text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  }
  return btoa(text);
}

/**
 * Whether a file is neither UTF-8 nor UTF-16, and so does not tell its encoding.
 * @param {Uint8Array} bytes
 */
function hasCodePage(bytes) {
  return !bytes.includes(0) && new TextDecoder().decode(bytes).includes("\ufffd");
}

/** @param {[number, number]} progress */
export function progressBar([done, count]) {
  const bar = h("progress", { ".value": done, max: count, style: "width: 100%" });
  return h("label", {}, t("tags.importing", { done, count }), bar);
}

/**
 * @param {Child[]} items
 * @param {number} count How many there are in all.
 */
function list(items, count = items.length) {
  const more = count > items.length ? [t("gates.more", { count: count - items.length })] : [];
  return h(
    "ul",
    {},
    [...items, ...more].map((item) => h("li", {}, item)),
  );
}

/**
 * @param {"widened" | "changed" | "added"} kind
 * @param {Preview} preview
 */
function changes(kind, { [kind]: { count, tags } }) {
  const items = tags.map(({ name, before, after }) => [
    h("strong", {}, name),
    before && h("p", { class: "muted" }, t("tags.before", { rules: before })),
    h(
      "p",
      {},
      before === undefined ? after : t("tags.after", { rules: after || t("tags.no_tid") }),
    ),
  ]);
  return count > 0 && [h("h3", {}, t(`tags.csv_${kind}`, { count })), list(items, count)];
}

export class Upload extends TagDialog {
  /** @override */
  styles = `
    .form ul { padding: 0; list-style: none; }
    .form li { margin-top: 8px; }
  `;

  #file = { name: "", content: "", hasCodePage: false, encoding: "" };
  /** @type {{preview?: Preview, problems?: string[], count?: number, isCutOff?: boolean}} */
  #answer = {};
  #isOutOfDate = false;
  #progress;

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {() => [number, number] | null | undefined} progress
   */
  constructor(view, close, progress) {
    super(view, close);
    this.#progress = progress;
  }

  /** @override */
  describe() {
    const { preview, problems, count, isCutOff } = this.#answer;
    const [isBusy, progress] = [this.view.isBusy(this.place), this.#progress()];
    const hasChanges =
      preview && preview.widened.count + preview.changed.count + preview.added.count;
    const next = isCutOff ? t("tags.check_again") : hasChanges ? t("tags.apply") : undefined;
    return {
      title: t("tags.import"),
      action: progress ? undefined : next,
      goesOn: isBusy || isCutOff,
      content: [
        !this.#file.name && h("p", {}, t("tags.csv_hint")),
        this.#chooser(isBusy || Boolean(progress)),
        progress
          ? progressBar(progress)
          : isBusy && h("progress", { "aria-label": t("tags.import") }),
        isCutOff && notice("warning", t("tags.cut_off")),
        problems && notice("error", h("strong", {}, t("tags.csv_refused")), list(problems, count)),
        preview && !isBusy && this.#preview(preview, Boolean(hasChanges)),
      ],
    };
  }

  /** @override */
  async act() {
    const { content, encoding } = this.#file;
    const fingerprint = this.#answer.preview?.fingerprint;
    const { language } = this.view.hass;
    const fields = { content, fingerprint, encoding: encoding || undefined, language };
    const answer = await this.view.ask("tags/import", fields).catch((error) => {
      if (!fingerprint) throw error;
      // The preview says that nothing is saved yet, which may no longer be true.
      this.#answer = { isCutOff: true };
      if (this.view.hass.connection.connected) throw error;
      return this.#answer;
    });
    this.#isOutOfDate = Boolean(fingerprint);
    if ("on_disk" in answer) this.done = outcome(answer.on_disk, t("tags.imported", answer));
    else this.#answer = answer;
  }

  /** @param {File} [file] Without it, the same file is read again. */
  #check(file) {
    return this.attempt(async () => {
      this.#answer = {};
      if (file) {
        this.#file = { name: file.name, content: "", hasCodePage: false, encoding: "" };
        if (file.size > MAX_MEGABYTES * 1e6) {
          throw new Error(t("tags.too_large", { megabytes: MAX_MEGABYTES }));
        }
        const bytes = new Uint8Array(await file.arrayBuffer());
        Object.assign(this.#file, { content: base64(bytes), hasCodePage: hasCodePage(bytes) });
      }
      await this.act();
    });
  }

  /** @param {boolean} disabled */
  #chooser(disabled) {
    const choose = () => {
      // A new one each time, so that a file that was mended can be chosen again.
      const input = Object.assign(document.createElement("input"), { type: "file" });
      input.onchange = () => input.files?.[0] && this.#check(input.files[0]);
      input.click();
    };
    /** @type {[string, string][]} */
    const encodings = CODE_PAGES.map((number) => [`cp${number}`, `Windows-${number}`]);
    const select = { disabled, onchange: () => this.#check() };
    return [
      h(
        "div",
        { class: "row" },
        button([icon("file-outline"), t("tags.choose_file")], choose, { disabled }),
        h("span", { class: "grow" }, this.#file.name),
      ),
      this.#file.hasCodePage &&
        field(
          t("tags.encoding"),
          bound(this.#file, "encoding", select, [["", t("tags.guessed")], ...encodings]),
        ),
    ];
  }

  /**
   * @param {Preview} preview
   * @param {boolean} hasChanges
   */
  #preview(preview, hasChanges) {
    const { widened, changed, added, unchanged, warnings } = preview;
    const counts = { added: added.count, changed: widened.count + changed.count, unchanged };
    return [
      this.#isOutOfDate && notice("error", t("tags.preview_outdated")),
      h("p", { role: "status" }, hasChanges ? t("tags.would_import", counts) : t("tags.csv_same")),
      warnings.length > 0 && notice("warning", list(warnings)),
      widened.count > 0 && notice("warning", changes("widened", preview)),
      h("div", {}, changes("changed", preview)),
      h("div", {}, changes("added", preview)),
    ];
  }
}
