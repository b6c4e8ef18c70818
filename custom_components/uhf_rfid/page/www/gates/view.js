/** The view Gates: a card for each gate, and for each reader that serves none. */

import { h } from "../common/dom.js";
import { askNowOrNever } from "../common/hass.js";
import { button, icon, notice } from "../common/parts.js";
import { define, View } from "../common/view.js";
import { integrationWords, listed, t } from "../common/words.js";
import { COVER_STYLES, coverButtons, coverHeading } from "./cover.js";
import { Repairs } from "./repairs.js";

/** @import { Device, Gate, Overview, Reader } from "./overview.js" */

const INTEGRATION = "/config/integrations/integration/uhf_rfid";
// A page cannot open Home Assistant's dialogs, but this address does.
const DIALOG = "/config/integrations/dashboard/add?domain=uhf_rfid";

class GatesView extends View {
  /** @override */
  styles = `
    ${COVER_STYLES}
    .cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); }
    .cards { gap: 12px; align-items: start; }
    .reader { padding-top: 12px; border-top: var(--line); }
  `;

  /** @type {Overview | undefined} */
  #overview;
  #repairs = new Repairs(this);

  /** @override */
  opened() {
    this.attempt("words", async () => {
      this.#repairs.words = await integrationWords(this.hass, "issues");
    });
    this.follow("gates/follow", {}, (overview) => {
      this.#overview = overview;
    });
  }

  /** @override */
  render() {
    if (!this.#overview) return this.error("gates/follow");
    const { gates, readers, repairs } = this.#overview;
    const keys = [...gates, ...readers].map((each) => each.key);
    const alone = readers.filter(({ key }) => !gates.some((gate) => gate.readers.includes(key)));
    return h(
      "div",
      { class: "stack" },
      this.hass.connected ? this.error("gates/follow") : notice("error", t("no_connection")),
      h(
        "div",
        { class: "cards" },
        gates.map((gate) => this.#gateCard(gate, readers)),
        alone.map((reader) => this.#readerCard(reader)),
      ),
      !keys.length && h("p", { class: "card empty" }, t("gates.none")),
      this.#repairs.list(repairs.filter(({ subject }) => !keys.includes(subject ?? ""))),
      h(
        "div",
        {},
        h("a", { class: "button quiet", href: INTEGRATION }, icon("plus"), t("gates.add")),
      ),
      this.#repairs.dialog(),
    );
  }

  /**
   * @param {Gate} gate
   * @param {Reader[]} allReaders
   */
  #gateCard(gate, allReaders) {
    const readers = allReaders.filter(({ key }) => gate.readers.includes(key));
    return h(
      "section",
      { key: gate.key, class: "card stack", "aria-label": gate.name },
      h("div", { class: "row" }, coverHeading(gate), this.#deviceLink(gate)),
      h(
        "div",
        { class: "row buttons" },
        coverButtons(this, gate.key, gate),
        this.#suspendButton(gate, readers),
      ),
      this.#troubles(gate, readers),
      readers.map((reader) =>
        h(
          "div",
          { key: reader.key, class: "reader stack" },
          h(
            "div",
            { class: "row" },
            h("div", { class: "grow" }, h("h3", {}, reader.name), this.#inRange(reader)),
            this.#deviceLink(reader),
          ),
          this.#linkTrouble(reader),
          this.#repairsOf(reader),
          this.#setUp(reader),
        ),
      ),
    );
  }

  /** @param {Reader} reader */
  #readerCard(reader) {
    const { key, name } = reader;
    const pulse = () =>
      this.attempt(key, () =>
        askNowOrNever(this.hass, { type: "uhf_rfid/gates/pulse", reader: key }),
      );
    return h(
      "section",
      { key, class: "card stack", "aria-label": name },
      h(
        "div",
        { class: "heading" },
        icon("access-point"),
        h("div", { class: "grow" }, h("h2", {}, name), this.#inRange(reader)),
        this.#deviceLink(reader),
      ),
      h(
        "div",
        { class: "row buttons" },
        reader.opens && button(t("gates.open"), pulse, { class: "primary" }),
        this.#suspendButton(reader, [reader]),
      ),
      this.#troubles(reader, [reader]),
      this.#linkTrouble(reader),
      this.#setUp(reader),
    );
  }

  /** @param {Reader} reader */
  #setUp({ steps_left }) {
    const steps = listed(steps_left.map((step) => t(`gates.step_${step}`)));
    return (
      steps_left.length > 0 &&
      h(
        "div",
        { class: "row" },
        h("p", { class: "grow muted" }, t("gates.steps_left", { steps })),
        h("a", { class: "button", href: DIALOG }, t("gates.finish_set_up")),
      )
    );
  }

  /** @param {Device} device */
  #deviceLink({ name, device_id }) {
    const href = device_id ? `/config/devices/device/${device_id}` : INTEGRATION;
    const label = t("gates.settings", { name });
    return h("a", { class: "button quiet", href, title: label, "aria-label": label }, icon("cog"));
  }

  /**
   * A gate counts as suspended only when none of its readers lets a tag in.
   * @param {Device} owner
   * @param {Reader[]} readers
   */
  #suspendButton({ key }, readers) {
    const running = readers.filter((reader) => !reader.disabled);
    const suspended = !running.every((reader) => reader.suspended);
    const send = () =>
      Promise.all(
        running.map((each) => this.ask("gates/suspend", { reader: each.key, suspended })),
      );
    return (
      running.length > 0 &&
      button(t(suspended ? "gates.suspend" : "gates.resume"), () =>
        this.attempt(`suspend ${key}`, send),
      )
    );
  }

  /**
   * @param {Device} owner
   * @param {Reader[]} readers
   */
  #troubles(owner, readers) {
    const names = readers.filter((reader) => reader.suspended).map((reader) => reader.name);
    const aimed = readers.filter((reader) => reader.aiming).map((reader) => reader.name);
    return [
      this.error(owner.key),
      this.error(`suspend ${owner.key}`),
      owner.disabled && notice("warning", t("gates.disabled", { name: owner.name })),
      names.length > 0 && notice("warning", t("gates.suspended", { readers: listed(names) })),
      aimed.length > 0 && notice("warning", t("gates.aiming", { readers: listed(aimed) })),
      this.#repairsOf(owner),
    ];
  }

  /** @param {Reader} reader */
  #linkTrouble({ name, link, disabled }) {
    return !disabled && link === "offline" && notice("error", t("gates.offline", { name }));
  }

  /** @param {Device} device */
  #repairsOf({ key }) {
    return this.#repairs.list(this.#overview?.repairs.filter((each) => each.subject === key) ?? []);
  }

  /** @param {Reader} reader */
  #inRange({ link, disabled, named, unnamed, strangers }) {
    const who = [
      ...named,
      ...(unnamed ? [t("gates.more", { count: unnamed })] : []),
      ...(strangers ? [t("gates.strangers", { count: strangers })] : []),
    ];
    const seen = who.length ? t("gates.in_range", { who: listed(who) }) : t("gates.nobody");
    const state = disabled ? "disabled" : link;
    return h("p", { class: "muted" }, state === "connected" ? seen : t(`gates.reader_${state}`));
  }
}

define("uhf-rfid-gates", GatesView);
