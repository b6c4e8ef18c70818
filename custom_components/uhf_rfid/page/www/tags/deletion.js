/** The question before tags are deleted. */

import { h } from "../common/dom.js";
import { listed, t } from "../common/words.js";
import { outcome, TagDialog } from "./dialog.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Named } from "./types.js"
 */

const MOST_NAMED = 10;

/** @param {Named[]} tags */
export function names(tags) {
  const more =
    tags.length > MOST_NAMED ? [t("gates.more", { count: tags.length - MOST_NAMED })] : [];
  return listed([...tags.slice(0, MOST_NAMED).map((tag) => tag.name), ...more]);
}

export class Deletion extends TagDialog {
  #tags;
  #deleted;

  /**
   * @param {View} view
   * @param {() => void} close
   * @param {Named[]} tags
   * @param {() => void} deleted
   */
  constructor(view, close, tags, deleted) {
    super(view, close);
    this.#tags = tags;
    this.#deleted = deleted;
  }

  /** @override */
  describe() {
    return {
      title: t("tags.delete_title", { count: this.#tags.length }),
      action: t("tags.delete"),
      danger: true,
      content: [h("strong", {}, names(this.#tags)), h("p", {}, t("tags.delete_text"))],
    };
  }

  /** @override */
  async act() {
    const ids = this.#tags.map((tag) => tag.id);
    const { tags, on_disk } = await this.view.ask("tags/delete", { ids });
    this.#deleted();
    const text = tags.length ? t("tags.deleted", { names: names(tags) }) : t("tags.no_change");
    this.done = outcome(on_disk, h("p", {}, text));
  }
}
