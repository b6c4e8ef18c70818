/** The page's frame: its title, its tabs, and the view that the address names. */

import { h } from "./common/dom.js";
import { button, icon } from "./common/parts.js";
import { define, View } from "./common/view.js";
import { t } from "./common/words.js";

/** Each is the element uhf-rfid-NAME, which NAME/view.js defines. */
const VIEWS = /** @type {const} */ ([
  { name: "gates", icon: "boom-gate" },
  { name: "visits", icon: "history" },
  { name: "tags", icon: "tag-multiple" },
  { name: "aim", icon: "crosshairs-gps" },
]);

class Panel extends View {
  /** @override */
  styles = `
    :host { background: var(--primary-background-color); }
    .frame { display: grid; grid-template: "title tabs" auto "view view" 1fr / auto 1fr; }
    .frame { height: calc(100dvh - var(--safe-area-inset-top, 0px) - var(--safe-area-inset-bottom, 0px)); }
    header, nav { display: flex; background: var(--surface); border-bottom: var(--line); }
    header { grid-area: title; align-items: center; gap: 4px; height: 56px; padding: 0 24px 0 16px; }
    header button { margin-inline-start: -12px; color: inherit; }
    nav { grid-area: tabs; }
    nav a { display: flex; align-items: center; gap: 8px; padding: 0 20px; }
    nav a { color: var(--muted); text-decoration: none; outline-offset: -2px; }
    nav a[aria-current] { color: var(--accent); box-shadow: inset 0 -3px var(--accent); }
    main { grid-area: view; position: relative; overflow-y: auto; padding: 16px; }
    main > * { max-width: 1040px; margin: auto; }
    @media (max-width: 700px) {
      .frame { grid-template: "title" auto "view" 1fr "tabs" 56px / 100%; }
      nav { border-bottom: 0; border-top: var(--line); }
      nav a { flex: 1; flex-direction: column; justify-content: center; gap: 0; padding: 0; font-size: 13px; }
      nav a[aria-current] { box-shadow: inset 0 3px var(--accent); }
      main { padding: 12px; }
    }
  `;

  #narrow = false;
  /** @type {string} */
  #wanted = VIEWS[0].name;

  /** @param {boolean} narrow Whether Home Assistant has hidden its sidebar. */
  set narrow(narrow) {
    this.#narrow = narrow;
    this.update();
  }

  /** @param {{path: string}} route */
  set route({ path }) {
    const { name } = VIEWS.find((view) => path.startsWith(`/${view.name}`)) ?? VIEWS[0];
    this.#wanted = name;
    import(`./${name}/view.js`).then(() => this.update());
    this.update();
  }

  /** @override */
  differs() {
    return true; // The view decides that for itself.
  }

  /** @override */
  render() {
    const element = `uhf-rfid-${this.#wanted}`;
    const showMenu = () =>
      this.dispatchEvent(new Event("hass-toggle-menu", { bubbles: true, composed: true }));
    return h(
      "div",
      { class: "frame", style: `color-scheme: ${this.hass.themes.darkMode ? "dark" : "light"}` },
      h(
        "header",
        {},
        (this.#narrow || this.hass.dockedSidebar === "always_hidden") &&
          button(icon("menu"), showMenu, { class: "quiet", "aria-label": t("sidebar") }),
        h("h1", {}, "UHF RFID"),
      ),
      h(
        "nav",
        { "aria-label": "UHF RFID" },
        VIEWS.map((view) =>
          h(
            "a",
            {
              href: `/uhf-rfid/${view.name}`,
              "aria-current": view.name === this.#wanted ? "page" : null,
            },
            icon(view.icon),
            t(`${view.name}.title`),
          ),
        ),
      ),
      h(
        "main",
        { key: element },
        customElements.get(element) && h(element, { ".hass": this.hass }),
      ),
    );
  }
}

define("uhf-rfid-panel", Panel);
