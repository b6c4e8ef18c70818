/** What every dashboard loads. */

// Home Assistant replaces the registry of elements while it starts, and would lose an early card.
customElements.whenDefined("home-assistant").then(() => import("./card/view.js"));
