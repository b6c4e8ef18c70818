/** The filtered visits as a CSV file. It is fetched in parts, so that nothing else has to wait. */

import { h } from "../common/dom.js";
import { button, download, icon } from "../common/parts.js";
import { t } from "../common/words.js";

/** @import { View } from "../common/view.js" */

export class Export {
  #count = 0;
  #isWanted = false;
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  cancel() {
    this.#isWanted = false;
  }

  /**
   * @param {Record<string, unknown>} filter
   * @param {string} day For the name of the file.
   */
  render(filter, day) {
    const view = this.#view;
    const isBusy = view.isBusy("export");
    const start = () => view.attempt("export", () => this.#fetch(filter, `visits-${day}.csv`));
    return [
      isBusy
        ? button([icon("close"), t("cancel")], () => this.cancel(), { class: "quiet" })
        : button([icon("download"), t("visits.export")], start, { class: "quiet" }),
      isBusy && h("span", { role: "status" }, t("visits.exporting", { count: this.#count })),
    ];
  }

  /**
   * @param {Record<string, unknown>} filter
   * @param {string} name
   */
  async #fetch(filter, name) {
    /** @type {Blob[]} A browser may keep these on disk. */
    const parts = [];
    let before;
    this.#count = 0;
    this.#isWanted = true;
    do {
      /** @type {{csv: string, count: number, before: number | null}} */
      const part = await this.#view.ask("visits/export", { ...filter, before });
      if (!this.#isWanted) return;
      parts.push(new Blob([part.csv]));
      before = part.before;
      this.#count += part.count;
      this.#view.update();
    } while (before);
    download(name, new Blob(parts));
  }
}
