/** The view Aim: a click begins it, and then there are the power, the meter and the guide. */

import { h } from "../common/dom.js";
import { button, field, notice } from "../common/parts.js";
import { define, View } from "../common/view.js";
import { listed, t } from "../common/words.js";
import { Guide } from "./guide.js";
import { Lease } from "./lease.js";
import { METER_STYLES, Meter, SAMPLE_EVERY } from "./meter.js";
import { POWER_STYLES, PowerSlider, powerInWords } from "./power.js";

/** @import { Aiming, Reader } from "./picture.js" */

class AimView extends View {
  /** @override */
  styles = `
    ${METER_STYLES}
    ${POWER_STYLES}
    .cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); }
    .cards { gap: 12px; align-items: start; }
    progress { width: 100%; }
  `;

  /** @type {Reader[] | undefined} */
  #readers;
  #chosen = "";
  /** Whether aiming has run here since the last click, so that its end is news. */
  #hasRun = false;
  #isWanted = false;
  #cameForGuide = false;
  #timer = 0;
  #lease = new Lease(this);
  #meter = new Meter();
  #slider = new PowerSlider(this);
  #guide = new Guide(this);

  /** @override */
  opened() {
    this.follow("aim/follow", {}, (readers) => {
      this.#readers = readers;
      this.#hasRun ||= this.#isWanted && Boolean(this.#reader?.aiming);
    });
    this.#timer = setInterval(() => {
      const tags = this.#reader?.aiming?.tags;
      this.#meter.sample(tags ?? []);
      if (tags) this.update();
    }, SAMPLE_EVERY);
  }

  /** @override */
  closed() {
    clearInterval(this.#timer);
    this.#slider.reset();
    this.#lease.release();
  }

  /** A phone that has slept may load the page anew, so a guide under way chooses the reader. */
  get #reader() {
    const readers = this.#readers ?? [];
    const chosen = readers.find(({ key }) => key === this.#chosen);
    return chosen ?? readers.find(({ guide }) => guide) ?? readers.at(0);
  }

  /** @override */
  render() {
    if (!this.#readers) return this.error("aim/follow");
    const reader = this.#reader;
    if (!reader) return h("p", { class: "card empty" }, t("aim.none"));
    const aiming = this.hass.connected ? reader.aiming : null;
    return h(
      "div",
      { class: "stack" },
      this.hass.connected ? this.error("aim/follow") : notice("error", t("no_connection")),
      this.#head(reader, aiming),
      aiming && this.#cards(reader, aiming),
    );
  }

  /**
   * @param {Reader} reader
   * @param {Aiming} aiming
   */
  #cards(reader, aiming) {
    const meter = h(
      "section",
      { key: "meter", class: "card stack", "aria-label": t("aim.meter") },
      reader.power && this.#slider.render(reader.key, reader.power, Boolean(aiming.measuring)),
      this.#meter.render(reader, aiming),
    );
    const guide = this.#guide.render(reader, aiming);
    return h("div", { class: "cards" }, this.#cameForGuide ? [guide, meter] : [meter, guide]);
  }

  /**
   * @param {Reader} reader
   * @param {Aiming | null} aiming
   */
  #head(reader, aiming) {
    const { name, power } = reader;
    const readers = listed([name, ...reader.partners]);
    const start = t(reader.guide ? "aim.continue" : "aim.start");
    return h(
      "section",
      { class: "card stack", "aria-label": t("aim.title") },
      !aiming && [
        h("h2", {}, t("aim.heading", { name })),
        this.#news(reader),
        h("p", {}, t("aim.about")),
        this.#choice(reader),
        notice("info", t("aim.will_hold", { readers })),
      ],
      h(
        "div",
        { class: "row" },
        aiming && h("div", { class: "grow" }, notice("warning", t("aim.holds", { readers }))),
        aiming
          ? button(t("aim.stop"), () => this.#stop())
          : button(start, () => this.#start(reader), { class: "primary" }),
      ),
      this.error("start"),
      reader.taken && !this.error("start") && notice("warning", t("aim.taken")),
      reader.offline && notice("error", t("gates.offline", { name })),
      reader.opens_for_any_tag && notice("error", t("aim.opens_anyway")),
      power?.overdue &&
        notice("error", t("aim.overdue", { power: powerInWords(power.owners, power) })),
    );
  }

  /** @param {Reader} reader */
  #news({ key, ending: known, taken }) {
    // A reader that was reloaded does not know that it was being aimed.
    const ending = known ?? (this.hass.connected && !taken && "replaced");
    if (!this.#hasRun || !ending || key !== this.#chosen) return null;
    if (ending !== "applied") return notice("warning", t(`aim.ended_${ending}`));
    return notice("success", t("aim.ended_applied", { settings: this.#guide.applied }));
  }

  /** @param {Reader} reader */
  #choice(reader) {
    const readers = this.#readers ?? [];
    const onchange = (/** @type {any} */ { target }) => {
      this.#chosen = target.value;
      this.#stop();
    };
    const options = readers.map(({ key, name }) => h("option", { key, value: key }, name));
    return (
      readers.length > 1 &&
      field(t("aim.reader"), h("select", { value: reader.key, onchange }, options))
    );
  }

  /** @param {Reader} reader */
  #start({ key, guide }) {
    this.#cameForGuide = Boolean(guide);
    [this.#chosen, this.#isWanted, this.#hasRun] = [key, true, false];
    this.#slider.reset();
    this.forgetError("guide");
    return this.attempt("start", () => this.#lease.take(key));
  }

  #stop() {
    this.#isWanted = this.#hasRun = false;
    this.#lease.release();
    this.forgetError("start");
  }
}

define("uhf-rfid-aim", AimView);
