/** What the dialogs that change tags have in common: sending, asking back, and the outcome. */

import { h } from "../common/dom.js";
import { button, dialog, notice } from "../common/parts.js";
import { t } from "../common/words.js";
import { CONTROL_STYLES } from "./controls.js";

/**
 * @import { Child } from "../common/dom.js"
 * @import { View } from "../common/view.js"
 * @import { Picker } from "./picker.js"
 * @import { Question, Row, Saved } from "./types.js"
 */

let opened = 0;

/**
 * Tell of a change, which is no success unless it has reached the disk.
 * @param {boolean} onDisk
 * @param {...Child} children
 */
export function outcome(onDisk, ...children) {
  return notice(
    onDisk ? "success" : "error",
    h("div", { class: "stack" }, !onDisk && h("strong", {}, t("tags.not_saved")), ...children),
  );
}

/** One opening of a dialog. The view renders it until `close` is called. */
export class TagDialog {
  /** Where the view keeps its error. */
  place = `tag dialog ${++opened}`;
  /** CSS, since a dialog may be shown by another view. */
  styles = "";
  /** @type {Child} What is shown once it is done. */
  done = null;
  /** @type {Picker | undefined} */
  picker;
  /** @type {Question | undefined} */
  #question;
  /** @type {string[]} The warnings that the owner has seen, and has chosen to pass over. */
  #accepted = [];
  #tries = 0;
  #close;

  /**
   * @param {View} view
   * @param {() => void} close
   */
  constructor(view, close) {
    this.view = view;
    this.#close = close;
  }

  /** @returns {{title: string, action?: string, danger?: boolean, goesOn?: boolean, content: Child}} */
  describe() {
    throw new TypeError("A dialog describes itself");
  }

  /** Do what the main button says. An error that it throws is shown. */
  async act() {}

  /** @param {Row} _row The tag as it is now, after somebody else has changed it. */
  catchUp(_row) {}

  close() {
    this.picker?.stop();
    this.#close();
    this.view.forgetError(this.place);
  }

  /** @param {() => Promise<unknown>} [job] */
  attempt(job = () => this.act()) {
    return this.view.attempt(this.place, () => {
      this.#question = undefined;
      this.#tries++;
      return job();
    });
  }

  /**
   * Send a form, and show the rules that were saved, or the question that came back.
   * @param {"add" | "edit" | "replace"} what
   * @param {Record<string, unknown>} fields
   * @param {string} [remark] Shown once it is saved.
   */
  async save(what, fields, remark) {
    const { language } = this.view.hass;
    /** @type {Saved | {question: Question}} */
    const answer = await this.view.ask(`tags/${what}`, {
      ...fields,
      accepted: this.#accepted,
      language,
    });
    if ("question" in answer) {
      this.#question = answer.question;
      if (answer.question.code === "changed_meanwhile") this.catchUp(answer.question.row);
      return;
    }
    const [{ name, rules, status, in_range }] = answer.tags;
    const mayEnter = status === "allowed";
    this.done = [
      outcome(
        answer.on_disk,
        answer.on_disk && h("strong", {}, t("tags.saved", { name })),
        h("p", {}, rules),
      ),
      remark && h("p", {}, remark),
      !mayEnter && notice("warning", t("tags.refused_now", { why: t(`tags.is_${status}`) })),
      mayEnter && in_range && what !== "edit" && notice("info", t("tags.in_range_now")),
    ];
  }

  render() {
    const { view, place, done } = this;
    // What has been sent cannot be cancelled.
    const { title, action, danger, content, goesOn = view.isBusy(place) } = this.describe();
    const look = { class: danger ? "danger" : "primary", "aria-busy": view.isBusy(place) };
    const message = view.error(place) || this.#asked();
    const reveal = (/** @type {HTMLElement} */ element) => element.scrollIntoView();
    return dialog(
      {
        title,
        close: () => this.close(),
        cancel: t(done ? "tags.done" : goesOn ? "gates.close" : "cancel"),
        submit: () => action && !done && this.attempt(),
        actions: action && !done && h("button", { type: "submit", ...look }, action),
      },
      h("style", {}, CONTROL_STYLES, this.styles),
      h(
        "div",
        {
          key: `${place} ${Boolean(done)}`,
          class: "form stack",
          tabindex: -1,
          // The button that had the focus may be gone.
          created: (/** @type {HTMLElement} */ element) => element.focus(),
          oninput: () => {
            this.#question = undefined;
            view.forgetError(place);
          },
        },
        done ?? content,
        message && h("div", { key: this.#tries, created: reveal }, message),
      ),
    );
  }

  /** Going on has a button of its own, so that nobody agrees by pressing Save twice. */
  #asked() {
    const question = this.#question;
    if (!question) return null;
    /** @type {(text: string, label: string, agree: () => unknown) => Child} */
    const withChoice = (text, label, agree) => {
      const goOn = () => {
        agree();
        this.attempt();
      };
      const choice = h("div", {}, button(label, goOn));
      return notice("warning", h("div", { class: "stack" }, h("p", {}, text), choice));
    };
    switch (question.code) {
      case "offer":
        return withChoice(t("tags.ask_offer", question), t("tags.take_offer"), () =>
          this.picker?.type(question.id),
        );
      case "factory_id":
      case "shared_tid":
        return withChoice(t(`tags.ask_${question.code}`), t("tags.save_anyway"), () => {
          this.#accepted = [...new Set([...this.#accepted, question.code])];
        });
      case "already_enrolled":
        return notice("error", t("tags.ask_already_enrolled", question));
      case "wrapped_id":
      case "short_id":
        return notice("error", t("tags.ask_mistaken_id"));
      default:
        return notice("error", t(`tags.ask_${question.code}`));
    }
  }
}
