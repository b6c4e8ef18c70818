/** The integration's repairs, each with what to do about it. */

import { h } from "../common/dom.js";
import { button, dialog, notice } from "../common/parts.js";
import { fill, t } from "../common/words.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Repair } from "./overview.js"
 */

const FLOWS = "repairs/issues/fix";

export class Repairs {
  /** @type {Record<string, string>} The integration's texts under `issues`. */
  words = {};
  /** @type {Repair | null} */
  #asking = null;
  #view;

  /** @param {View} view */
  constructor(view) {
    this.#view = view;
  }

  /** @param {Repair[]} repairs */
  list(repairs) {
    return repairs.map((repair) =>
      h(
        "div",
        { key: repair.id },
        notice(
          "warning",
          h(
            "div",
            { class: "stack" },
            h("strong", {}, this.#title(repair)),
            this.#paragraphs(repair, "description"),
            repair.fixable && h("div", {}, this.#fixButton(repair)),
          ),
        ),
      ),
    );
  }

  dialog() {
    const [view, repair] = [this.#view, this.#asking];
    if (!repair) return null;
    const submit = async () => {
      if (await view.attempt("repair", () => this.#mend(repair))) this.#ask(null);
    };
    const props = { type: "submit", class: "primary", "aria-busy": view.isBusy("repair") };
    return dialog(
      {
        title: this.#title(repair),
        close: () => this.#ask(null),
        submit,
        actions: h("button", props, t("gates.submit")),
      },
      this.#paragraphs(repair, "fix_flow.step.confirm.description"),
      view.error("repair"),
    );
  }

  /** @param {Repair} repair */
  #fixButton(repair) {
    return repair.one_step
      ? button(t("gates.fix"), () => this.#ask(repair))
      : h("a", { class: "button", href: "/config/repairs" }, t("gates.fix_in_repairs"));
  }

  /** @param {Repair | null} repair */
  #ask(repair) {
    this.#asking = repair;
    this.#view.forgetError("repair");
  }

  /** @param {Repair} repair */
  async #mend({ id, kind }) {
    const hass = this.#view.hass;
    const { flow_id } = await hass.callApi("POST", FLOWS, { handler: "uhf_rfid", issue_id: id });
    const step = await hass.callApi("POST", `${FLOWS}/${flow_id}`, {});
    if (step.type === "create_entry") return;
    if (step.type === "form") await hass.callApi("DELETE", `${FLOWS}/${flow_id}`).catch(() => {});
    const key = step.type === "form" ? `error.${step.errors.base}` : `abort.${step.reason}`;
    throw new Error(
      fill(this.words[`${kind}.fix_flow.${key}`], step.description_placeholders ?? {}),
    );
  }

  /** @param {Repair} repair */
  #title({ kind, values }) {
    return fill(this.words[`${kind}.title`] ?? "", values);
  }

  /**
   * Show a text that was written as Markdown. Only its own marks count, never those in a name.
   * @param {Repair} repair
   * @param {string} key
   */
  #paragraphs({ kind, values }, key) {
    // This one is a list in Markdown, in which each mark of a name has a backslash.
    const plain = { ...values, names: (values.names ?? "").replace(/\\(.)/g, "$1") };
    return this.words[`${kind}.${key}`]?.split("\n\n").map((paragraph) =>
      h(
        "p",
        { style: "white-space: pre-line" },
        paragraph
          .split(/\*\*|`/)
          .map((text, index) => h(index % 2 ? "b" : "span", {}, fill(text, plain))),
      ),
    );
  }
}
