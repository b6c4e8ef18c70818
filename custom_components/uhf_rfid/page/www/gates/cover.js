/** A gate's state and its buttons, for the page and for the card. */

import { h } from "../common/dom.js";
import { askNowOrNever } from "../common/hass.js";
import { button, icon } from "../common/parts.js";
import { t } from "../common/words.js";

/**
 * @import { View } from "../common/view.js"
 * @import { Gate } from "./overview.js"
 * @typedef {Pick<Gate, "name" | "kind" | "state" | "has_sensor" | "can_close" | "entity_id">} Cover
 */

export const COVER_STYLES = `
  .heading { display: flex; align-items: center; gap: 12px; }
  .heading > ha-icon { --mdc-icon-size: 36px; width: 36px; height: 36px; color: var(--accent); }
  .buttons > * { flex: 1; }
`;

const KNOWN_STATES = /** @type {const} */ (["closed", "opening", "open", "closing"]);

/** @param {Cover} cover */
export function coverHeading({ name, kind, state, has_sensor }) {
  const known = KNOWN_STATES.find((each) => each === state);
  const isOpen = known && known !== "closed";
  return h(
    "div",
    { class: "heading grow" },
    icon(`${kind === "garage" ? "garage" : "gate"}${isOpen ? "-open" : ""}`),
    h(
      "div",
      { class: "grow" },
      h("h2", {}, name),
      h(
        "p",
        { class: "muted", role: "status" },
        t(`gates.is_${known ?? (has_sensor ? "unknown" : "unsensed")}`),
      ),
    ),
  );
}

/**
 * These go through the cover's own actions, so that Activity tells who opened it.
 * @param {View} view
 * @param {string} place Where the view shows their error.
 * @param {Cover} cover
 */
export function coverButtons(view, place, { entity_id, can_close }) {
  /** @param {"open" | "close"} what */
  const commandButton = (what) => {
    const call = { type: "call_service", domain: "cover", service: `${what}_cover` };
    const send = () => askNowOrNever(view.hass, { ...call, target: { entity_id } });
    return button(t(`gates.${what}`), () => view.attempt(place, send), {
      class: what === "open" && "primary",
      disabled: !entity_id || !view.hass.connected,
      "aria-busy": view.isBusy(place),
    });
  };
  return [commandButton("open"), can_close && commandButton("close")];
}
