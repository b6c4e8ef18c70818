/** Small pieces of a screen that look the same in every view. */

import { h } from "./dom.js";
import { t } from "./words.js";

/** @import { Child, Props } from "./dom.js" */

const NOTICE_ICONS = {
  error: "alert-circle-outline",
  warning: "alert-outline",
  info: "information-outline",
  success: "check-circle-outline",
};

/**
 * An ornament beside a text, from the icons that Home Assistant serves.
 * @param {string} name Such as "car".
 */
export function icon(name) {
  return h("ha-icon", { ".icon": `mdi:${name}`, "aria-hidden": true });
}

/**
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Props} [props] The class `primary`, `danger` or `quiet` changes its look.
 */
export function button(label, onclick, props = {}) {
  return h("button", { type: "button", onclick, ...props }, label);
}

/**
 * A control under its label.
 * @param {string} label
 * @param {Child} control
 * @param {string} [hint]
 */
export function field(label, control, hint) {
  return h(
    "label",
    { class: "field" },
    h("span", {}, label),
    control,
    hint && h("small", {}, hint),
  );
}

/**
 * A message that stands out, and that a screen reader reads when it appears.
 * @param {keyof typeof NOTICE_ICONS} kind
 * @param {...Child} children
 */
export function notice(kind, ...children) {
  const props = { class: `notice ${kind}`, role: kind === "error" ? "alert" : "status" };
  return h("div", props, icon(NOTICE_ICONS[kind]), h("div", {}, ...children));
}

/**
 * A dialog, which is open for as long as it is rendered.
 * @param {object} dialog
 * @param {string} dialog.title
 * @param {() => unknown} dialog.close Stops rendering it. Escape and Cancel call this.
 * @param {string} [dialog.cancel] Another label for Cancel.
 * @param {Child} [dialog.actions] Buttons beside Cancel. One of the type "submit" calls `submit`.
 * @param {() => unknown} [dialog.submit]
 * @param {...Child} children
 */
export function dialog({ title, close, cancel = t("cancel"), actions, submit }, ...children) {
  const created = (/** @type {HTMLDialogElement} */ element) => {
    const opener = /** @type {ShadowRoot} */ (element.getRootNode()).activeElement;
    element.showModal();
    // A browser gives the focus back only for a dialog that is closed, and not removed.
    const watch = new MutationObserver(() => {
      if (element.isConnected) return;
      watch.disconnect();
      if (opener instanceof HTMLElement) opener.focus();
    });
    watch.observe(element.getRootNode(), { childList: true, subtree: true });
  };
  const onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    submit?.();
  };
  return h(
    "dialog",
    { "aria-label": title, created, onclose: close },
    h(
      "form",
      { onsubmit },
      h("h2", {}, title),
      h("div", { class: "content stack" }, ...children),
      h("div", { class: "actions row" }, button(cancel, close, { class: "quiet" }), actions),
    ),
  );
}

/**
 * Hand the user a file.
 * @param {string} name
 * @param {BlobPart} content
 */
export function download(name, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type: "text/csv;charset=utf-8" }));
  link.download = name;
  link.click();
  // The companion apps fetch it only after the click has returned.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
