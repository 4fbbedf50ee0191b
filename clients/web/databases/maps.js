// What the heat map of a profile shows: one revision's slowdowns, or the change between two.
import { change, counted, duration, slowdown } from "../base/format.js";
import { rangeOf } from "../charts/axes.js";
import { changeScale, slowdownScale } from "../charts/colours.js";
import { fullCell, valueIn } from "../charts/heat-map.js";
/** @import { Cell, Grid, Profile } from "../base/types.js" */
/** @import { HeatMap } from "../charts/heat-map.js" */

/** @typedef {HeatMap & {figures: [term: string, value: string, remark?: string][]}} ProfileMap */

/** @param {Grid} grid @returns {Cell[]} */
function cellsOf(grid) {
  return grid.flatMap((column, b) => column.map((_, k) => ({ bandwidth: b + 1, cache: k + 1 })));
}

/** @param {Profile} profile @param {Cell} cell */
function describeCell({ slowdowns, times_ns: times }, cell) {
  const factor = valueIn(slowdowns, cell);
  const time = times && valueIn(times, cell);
  if (factor === null) return "unusable";
  return time ? `${slowdown(factor)} (${duration(time, 4)})` : slowdown(factor);
}

/** @param {Profile} profile @returns {ProfileMap} */
export function revisionMap(profile) {
  const { slowdowns: grid, times_ns: times } = profile;
  const reference = times && valueIn(times, fullCell(times));
  return {
    grid,
    scale: slowdownScale(grid),
    title: "Slowdown",
    describe: (cell) => describeCell(profile, cell),
    marks: [],
    figures: [
      ["Worst slowdown", slowdown(rangeOf(grid.flat())[1])],
      ["With all partitions", reference ? duration(reference, 4) : "no times"],
      ["Unusable", counted(grid.flat().filter((value) => value === null).length, "cell")],
    ],
  };
}

/**
 * Cells that `from` can use and `to` cannot.
 * @param {Grid} from
 * @param {Grid} to
 */
function lostCells(from, to) {
  return cellsOf(from).filter((cell) => valueIn(from, cell) !== null && valueIn(to, cell) === null);
}

/**
 * Times are compared where both have them: slowdowns would hide a workload that got slower
 * everywhere.
 * @param {Profile} base
 * @param {Profile} profile
 * @returns {ProfileMap}
 */
export function changeMap(base, profile) {
  const timed = base.times_ns && profile.times_ns && [base.times_ns, profile.times_ns];
  const [before, after] = timed ?? [base.slowdowns, profile.slowdowns];
  const grid = after.map((column, b) =>
    column.map((value, k) => {
      const old = before[b][k];
      return value === null || old === null ? null : value / old;
    }),
  );
  const [least, most] = rangeOf(grid.flat());
  const quantity = timed ? "time" : "slowdown";
  const [lost, gained] = [lostCells(before, after), lostCells(after, before)];
  return {
    grid,
    scale: changeScale(grid),
    title: `Change in ${quantity} from revision ${base.revision} to ${profile.revision}`,
    describe: (cell) => `${describeCell(base, cell)} → ${describeCell(profile, cell)}`,
    marks: [
      ...lost.map((cell) => ({ ...cell, text: "✕" })),
      ...gained.map((cell) => ({ ...cell, text: "+" })),
    ],
    figures: [
      ["Largest rise", most > 1 ? change(most) : "none"],
      ["Largest fall", least < 1 ? change(least) : "none"],
      ["Newly unusable (✕)", counted(lost.length, "cell")],
      ["Newly usable (+)", counted(gained.length, "cell")],
    ],
  };
}
