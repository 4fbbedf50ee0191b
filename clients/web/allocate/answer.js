// One search's answer as it develops: its progress, its front, and the point that is chosen.
import { route } from "../base/api.js";
import { fill, h, redraw } from "../base/dom.js";
import { shownValue } from "../base/fields.js";
import { stack, tightStack } from "../base/layout.js";
import { button, disclosure } from "../base/widgets.js";
import { frontPlot } from "../charts/front-plot.js";
import { curlPanel } from "./curl.js";
import { grounds } from "./grounds.js";
import { MmoComparison } from "./mmo.js";
import { drawPointList } from "./point-list.js";
import { pointPanel } from "./point.js";
import { isUnderWay, runSearch } from "./search.js";
import { findingOf, goalOf, summary } from "./summary.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Capabilities, Cell, Platform, Point, Search } from "../base/types.js" */

/**
 * A request as it was when it was sent.
 * @typedef {{request: JsonObject, platform: Platform, capabilities: Capabilities}} Question
 */

/**
 * The point with these totals, if the front still has one.
 * @param {Point[]} front
 * @param {Cell | undefined} totals
 */
function pointAt(front, totals) {
  return front.find(
    ({ bandwidth, cache }) => bandwidth === totals?.bandwidth && cache === totals.cache,
  );
}

/**
 * The point with the fewest partitions in all.
 * @param {Point[]} front
 */
function leanest(front) {
  return [...front].sort((a, b) => a.bandwidth + a.cache - b.bandwidth - b.cache)[0];
}

export class Answer {
  #summary = stack();
  #announcement = h("span", { class: "unseen", role: "status" });
  #meter = h("progress", { "aria-label": "Share of the search that is settled" });
  #settled = h("small");
  #progress = h(
    "div",
    { class: "row unbroken" },
    this.#meter,
    this.#settled,
    button("Cancel", () => this.cancel()),
  );
  #plot = h("div");
  #points = h("fieldset", { class: "points" });
  #grounds = stack();
  #pointSlot = h("div");
  #running = new AbortController();
  #rechecks = 0;
  /** @type {Search | undefined} */
  #search;
  /** @type {Cell | undefined} */
  #chosen;
  #question;
  #mmo;

  /** @param {Question} question */
  constructor(question) {
    const { request } = question;
    this.#question = question;
    this.#mmo = new MmoComparison(request, () => this.#draw());
    const front = h(
      "div",
      { class: "front-and-points" },
      this.#plot,
      tightStack(this.#points, this.#mmo.element),
    );
    const curl = disclosure("This search with curl", curlPanel(route("allocations"), request));
    this.element = stack(
      h(
        "div",
        { class: "card stack" },
        this.#announcement,
        this.#summary,
        this.#progress,
        goalOf(request) === "front" && front,
        h("div", {}, this.#grounds, curl),
      ),
      this.#pointSlot,
    );
  }

  /**
   * Searches to the end, or throws.
   * @param {() => void} onFirstNews called once there is something to show
   */
  async run(onFirstNews) {
    const show = (/** @type {Search} */ search) => {
      const isFirst = !this.#search;
      this.#show(search);
      if (isFirst) onFirstNews();
    };
    show(await runSearch(this.#question.request, this.#running.signal, show));
  }

  cancel() {
    this.#running.abort();
    this.#mmo.cancel();
  }

  /** Checks the chosen point again, since profiles may have been uploaded. */
  recheck() {
    this.#rechecks++;
    this.#draw();
  }

  /** @param {Search} search */
  #show(search) {
    const { state, progress, front } = search;
    this.#search = search;
    this.#progress.hidden = !isUnderWay(search);
    if (progress > 0) this.#meter.value = progress;
    const settled = progress > 0 && `${Math.floor(100 * progress)} % settled`;
    fill(this.#settled, state === "queued" ? "queued" : settled);
    if (!isUnderWay(search)) this.#chosen = pointAt(front, this.#chosen) ?? leanest(front);
    this.#draw();
  }

  #choose = (/** @type {Point} */ point) => {
    this.#chosen = point;
    this.#draw();
  };

  #draw() {
    const search = this.#search;
    if (!search) return;
    const { request } = this.#question;
    const { front, profiles = {}, warnings } = search;
    const finding = findingOf(search, goalOf(request));
    const news = `${finding.title}. ${finding.proof}.`;
    const chosen = pointAt(front, this.#chosen);
    fill(this.#summary, summary(search, finding));
    redraw(this.#announcement, news, () => news);
    redraw(this.#grounds, [profiles, warnings], () =>
      grounds(search, shownValue(request.database)),
    );
    redraw(
      this.#pointSlot,
      [chosen, this.#rechecks],
      () => chosen && pointPanel(this.#question, chosen, profiles),
    );
    drawPointList(this.#points, front, chosen, this.#choose);
    this.#drawPlot(search, chosen);
    this.#mmo.compareWith(front);
  }

  /** @param {Search} search @param {Point | undefined} chosen */
  #drawPlot({ front, optimal: proved, lower_bound: lowerBound = [] }, chosen) {
    const bound = proved ? [] : lowerBound;
    const { platform } = this.#question;
    const plot = {
      front,
      proved,
      bound,
      mmo: this.#mmo.front,
      platform,
      chosen,
      choose: this.#choose,
    };
    redraw(this.#plot, plot, () => front.length + bound.length > 0 && frontPlot(plot));
  }
}
