/** The view Visits: who came, where and when, and whether they were let in. */

import { h } from "../common/dom.js";
import { button, icon, notice } from "../common/parts.js";
import { define, View } from "../common/view.js";
import { t } from "../common/words.js";
import { CHART_STYLES, visitChart } from "./chart.js";
import { EnrolVisitor } from "./enrolling.js";
import { Export } from "./export.js";
import { FILTER_STYLES, Filters } from "./filters.js";
import { Keeping } from "./keeping.js";
import { LIST_STYLES, visitsByDay } from "./list.js";

/** @import { Chart, Page } from "./types.js" */

const CHART_PAUSE = 250;
const STEP = 50;
/** Every row that is shown is live. Beyond so many, older ones take the place of the newer. */
const MOST_SHOWN = 500;
const ADDRESS_EVENTS = ["location-changed", "popstate"];

class VisitsView extends View {
  /** @override */
  styles = `
    ${FILTER_STYLES} ${CHART_STYLES} ${LIST_STYLES}
    .visits { container-type: inline-size; }
    .tools { justify-content: space-between; gap: 0; margin: -8px 0; }
    .centred { align-self: center; }
  `;

  /** @type {Page | undefined} */
  #page;
  /** @type {Chart | undefined} */
  #chart;
  /** @type {{limit: number, before?: number}} */
  #shown = { limit: STEP };
  #isLoading = true;
  /** @type {{render: () => import("../common/dom.js").Child} | undefined} */
  #dialog;
  #filters = new Filters(this, () => this.#startOver());
  #export = new Export(this);
  #endList = () => {};
  #endChart = () => {};
  #nearTheEnd = new IntersectionObserver((entries) => {
    const isNear = entries.some((entry) => entry.isIntersecting);
    if (isNear && this.#shown.limit < MOST_SHOWN) this.#showMore();
  });

  /** @override */
  opened() {
    for (const type of ADDRESS_EVENTS) window.addEventListener(type, this.#followAddress);
    this.#filters.readAddress();
    this.#startOver();
  }

  /** @override */
  closed() {
    for (const type of ADDRESS_EVENTS) window.removeEventListener(type, this.#followAddress);
    this.#filters.stop();
    this.#export.cancel();
  }

  /** @override */
  render() {
    const [page, failure] = [this.#page, this.error("visits/follow")];
    return [
      h(
        "div",
        { class: "visits stack" },
        this.hass.connected ? failure : notice("error", t("no_connection")),
        page && this.#troubles(page),
        this.#filters.render(page),
        page && !failure && page.trouble !== "log_damaged" && this.#content(page),
      ),
      this.#dialog?.render(),
    ];
  }

  /** @param {Page} page */
  #troubles({ trouble, backing_up }) {
    const link = h("a", { class: "button", href: "/config/repairs" }, t("gates.fix_in_repairs"));
    return [
      trouble &&
        notice("error", h("div", { class: "stack" }, t(`visits.${trouble}`), h("div", {}, link))),
      backing_up && notice("info", t("visits.backing_up")),
    ];
  }

  /** @param {Page} page */
  #content(page) {
    const [chart, filter] = [this.#chart, this.#filters.fields];
    const hasBars = chart?.bars.some((bar) => bar.let_in + bar.kept_out + bar.strangers);
    const keep = () => this.#show(new Keeping(this, () => this.#show(), page.days));
    return [
      chart && hasBars && visitChart(this.hass, chart, (day) => this.#filters.set({ day })),
      h(
        "div",
        { class: "tools row" },
        button([icon("calendar-clock"), t("visits.kept", { count: page.days })], keep, {
          class: "quiet",
        }),
        h(
          "div",
          { class: "row" },
          (page.visits.length > 0 || this.isBusy("export")) &&
            this.#export.render(filter, String(filter.day ?? page.today)),
        ),
      ),
      this.error("export"),
      this.#shown.before &&
        button(t("visits.newest"), () => this.#followList({ limit: STEP }), { class: "centred" }),
      h(
        "div",
        { class: "stack", "aria-busy": this.#isLoading },
        visitsByDay(this.hass, page, (visit) =>
          this.#show(new EnrolVisitor(this, () => this.#show(), visit)),
        ),
        !page.visits.length &&
          h(
            "p",
            { class: "card empty", role: "status" },
            t(Object.keys(filter).length ? "visits.none_fits" : "visits.none"),
          ),
      ),
      page.more &&
        button(t("visits.more"), () => this.#showMore(), {
          class: "centred",
          created: (/** @type {Element} */ element) => {
            this.#nearTheEnd.disconnect();
            this.#nearTheEnd.observe(element);
          },
        }),
    ];
  }

  /** @param {EnrolVisitor | Keeping} [dialog] */
  #show(dialog) {
    this.#dialog = dialog;
    this.update();
  }

  #followAddress = () => {
    if (!this.#filters.readAddress()) return;
    this.#startOver();
    this.#scrollToTop();
  };

  #startOver() {
    this.#followList({ limit: STEP });
    this.#endChart();
    // The chart takes the log longer, and would hold up the list for the next letter typed.
    const timer = setTimeout(() => {
      if (!this.isConnected) return;
      this.#endChart = this.follow("visits/chart", this.#filters.fields, (chart) => {
        this.#chart = chart;
      });
    }, CHART_PAUSE);
    this.#endChart = () => clearTimeout(timer);
  }

  #showMore() {
    if (this.#isLoading) return;
    const { limit, before } = this.#shown;
    if (limit < MOST_SHOWN) this.#followList({ limit: limit + STEP, before });
    else {
      this.#followList({ limit: STEP, before: this.#page?.visits.at(-1)?.number });
      this.#scrollToTop();
    }
  }

  /** @param {{limit: number, before?: number}} shown */
  #followList(shown) {
    this.#shown = shown;
    this.#isLoading = true;
    this.#endList();
    this.#endList = this.follow("visits/follow", { ...this.#filters.fields, ...shown }, (page) => {
      this.#page = page;
      this.#isLoading = false;
    });
    this.update();
  }

  #scrollToTop() {
    this.parentElement?.scrollTo(0, 0);
  }
}

define("uhf-rfid-visits", VisitsView);
