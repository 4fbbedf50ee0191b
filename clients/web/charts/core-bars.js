// Each core of a checked allocation as a bar of its tasks' utilizations.
import { cssPercent, h } from "../base/dom.js";
import { percent, safeFactor } from "../base/format.js";
import { muted, spread } from "../base/layout.js";
import { badge } from "../base/widgets.js";
/** @import { Core, Verdict } from "../base/types.js" */

/**
 * @typedef {{cap: number, full: number, loads: Map<string, number>}} Measure `full` fills a bar's
 *   width
 */

/** @param {Core} core @param {Measure} measure */
function heading({ core, bandwidth, cache, utilization, tasks }, { cap, loads }) {
  const allRun = tasks.every((name) => loads.has(name));
  return spread(
    h(
      "span",
      { class: "row" },
      h("strong", {}, `Core ${core}`),
      muted(`bandwidth ${bandwidth} · cache ${cache}`),
      utilization > cap && badge("bad", "Overloaded"),
      !allRun && badge("bad", "Unusable cell"),
    ),
    h(
      "span",
      {},
      percent(utilization, cap),
      allRun && utilization > 0 && muted(` · headroom ${safeFactor(cap / utilization)}`),
    ),
  );
}

/** @param {Core} core @param {Measure} measure */
function coreBar(core, measure) {
  const { cap, full, loads } = measure;
  const tasks = core.tasks.map((name) => {
    const load = loads.get(name);
    return {
      name,
      width: cssPercent((load ?? 0) / full),
      share: load === undefined ? "cannot run here" : percent(load),
    };
  });
  return h(
    "li",
    { class: "core" },
    heading(core, measure),
    h(
      "div",
      { class: "bar", "aria-hidden": "true" },
      tasks.map(({ name, width, share }) =>
        h("span", { style: { width }, title: `${name}: ${share}` }, h("bdi", {}, name)),
      ),
      cap < full &&
        h("i", { style: { left: cssPercent(cap / full) }, title: `The limit, ${percent(cap)}` }),
    ),
    h(
      "ul",
      { class: "core-tasks" },
      tasks.map(({ name, share }) => h("li", {}, h("bdi", {}, name), " ", muted(share))),
    ),
  );
}

/** @param {Verdict} verdict */
export function coreBars({ cores, max_utilization: cap = 1, task_utilizations: loads = {} }) {
  const full = Math.max(1, ...cores.map((core) => core.utilization));
  const measure = { cap, full, loads: new Map(Object.entries(loads)) };
  return h(
    "ul",
    { class: "core-bars" },
    cores.map((core) => coreBar(core, measure)),
  );
}
