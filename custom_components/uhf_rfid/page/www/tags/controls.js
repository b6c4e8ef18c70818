/** The controls that the dialogs about a tag are made of. */

import { h } from "../common/dom.js";

/** @import { Child, Props } from "../common/dom.js" */

export const CONTROL_STYLES = `
  .form { outline: 0; }
  .form fieldset { min-width: 0; margin: 0; padding: 0; border: 0; }
  .form legend { padding: 0; font-size: 13px; font-weight: 500; }
  .choice { display: flex; align-items: center; gap: 12px; min-height: 44px; cursor: pointer; }
  .choice > span { min-width: 0; }
  .choice small { display: block; }
  .pair { display: grid; grid-template-columns: 1fr 1fr; gap: 8px; }
  .pair input { width: 100%; }
`;

/**
 * An input or a select that keeps one property of an object up to date.
 * @template {string} Key
 * @param {Record<Key, string>} values
 * @param {Key} key
 * @param {Props} [props]
 * @param {[string, string][]} [options] The values and labels of a select.
 */
export function bound(values, key, props = {}, options = undefined) {
  const oninput = (/** @type {Event} */ event) => {
    values[key] = /** @type {HTMLInputElement} */ (event.target).value;
  };
  return h(
    options ? "select" : "input",
    { autocomplete: "off", ...props, value: values[key], oninput },
    options?.map(([value, label]) => h("option", { key: value, ".value": value }, label)),
  );
}

/**
 * A checkbox, or with a `group` a radio button, beside its label.
 * @param {Child} label
 * @param {boolean} checked
 * @param {(checked: boolean) => unknown} set
 * @param {string} [group]
 */
export function choice(label, checked, set, group) {
  const oninput = (/** @type {Event} */ event) =>
    set(/** @type {HTMLInputElement} */ (event.target).checked);
  return h(
    "label",
    { class: "choice" },
    h("input", { type: group ? "radio" : "checkbox", name: group, checked, oninput }),
    h("span", {}, label),
  );
}

/**
 * @param {string} legend
 * @param {...Child} children
 */
export function group(legend, ...children) {
  return h("fieldset", {}, h("legend", {}, legend), ...children);
}

/**
 * @template T
 * @param {T[]} items
 * @param {T} item
 * @param {boolean} isIn
 */
export function toggled(items, item, isIn) {
  return [...items.filter((each) => each !== item), ...(isIn ? [item] : [])];
}

/** @param {{uses: string}} values */
export function usesInput(values, min = 0) {
  return bound(values, "uses", { type: "number", inputmode: "numeric", min, max: 1_000_000 });
}
