// What a search found, and what of that is proved, in words.
import { h } from "../base/dom.js";
import { counted, duration, safeFactor, solverLabel } from "../base/format.js";
import { muted, row, spread, tightStack } from "../base/layout.js";
import { badge, facts } from "../base/widgets.js";
import { isUnderWay } from "./search.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Reason, Search } from "../base/types.js" */

/** @typedef {"front" | "headroom" | "repair"} Goal */
/** @typedef {{title: string, proved: boolean, proof: string, sentence: string}} Finding */

/** @param {JsonObject} request @returns {Goal} */
export function goalOf({ previous, objective }) {
  if (previous) return "repair";
  return objective === "headroom" ? "headroom" : "front";
}

/** @param {Search} search */
function whyUnproved(search) {
  if (isUnderWay(search)) return "the search is still running";
  if (search.state === "cancelled") return "the search was cancelled";
  return search.stats?.timed_out
    ? "the time limit came first"
    : `${solverLabel(search.solver ?? "auto")} gave no proof`;
}

/** @param {Search} search @returns {Finding} */
function noAllocation(search) {
  if (search.status === "unschedulable") {
    return {
      title: "Unschedulable",
      proved: true,
      proof: "Proved",
      sentence: search.reason?.message ?? "No allocation meets every deadline.",
    };
  }
  return {
    title: isUnderWay(search) ? "Searching" : "No allocation found",
    proved: false,
    proof: "Nothing proved",
    sentence: `The set may or may not be schedulable: ${whyUnproved(search)}.`,
  };
}

/** @param {Search} search @returns {Finding} */
function repair(search) {
  if (search.kept)
    return {
      title: "Schedulable",
      proved: true,
      proof: "Kept",
      sentence: "The previous allocation holds unchanged.",
    };
  const moved = counted(search.moves ?? 0, "task");
  const proved = Boolean(search.fewest_moves);
  return {
    title: "Repaired",
    proved,
    proof: proved ? "Fewest moves proved" : "Fewest moves not proved",
    sentence: `The previous allocation does not hold. This one does, and moves ${moved}.`,
  };
}

/** @param {Search} search @param {Goal} goal */
function optimality(search, goal) {
  const { optimal, front, headroom_bound: bound } = search;
  if (goal === "headroom") {
    const ceiling = bound
      ? ` None has more than ×${(Math.ceil(bound * 1000) / 1000).toFixed(3)}.`
      : "";
    return optimal
      ? "No allocation has more headroom."
      : `One with more headroom may exist: ${whyUnproved(search)}.${ceiling}`;
  }
  const points = counted(front.length, "point");
  return optimal
    ? `The front has ${points}. None can do with less of one resource and no more of the other.`
    : `${points} found, each checked exactly. Better ones may exist: ${whyUnproved(search)}.`;
}

/** @param {Search} search @param {Goal} goal @returns {Finding} */
export function findingOf(search, goal) {
  if (search.status !== "schedulable") return noAllocation(search);
  if (goal === "repair") return repair(search);
  const proof = search.optimal ? "Proved optimal" : "Not proved optimal";
  return {
    title: "Schedulable",
    proved: search.optimal,
    proof,
    sentence: optimality(search, goal),
  };
}

/** @param {Reason} reason */
function reasonDetails({ tasks, minimal, shrink_factor: factor, extra_cores: cores }) {
  /** @type {[string, string][]} */
  const remedies = [];
  if (factor) remedies.push(["Would fit with all times scaled by", safeFactor(factor)]);
  if (cores) remedies.push(["Would fit with", counted(cores, "more core")]);
  const heading =
    minimal && tasks.length > 1
      ? "A minimal conflict: without any one, the others fit"
      : "Unschedulable with no other task";
  return [
    tasks.length > 0 &&
      tightStack(
        h("h3", {}, heading),
        h(
          "ul",
          { class: "row culprits" },
          tasks.map((name) => h("li", { class: "chip" }, h("bdi", {}, name))),
        ),
      ),
    remedies.length > 0 && facts(remedies),
  ];
}

/** @param {Search} search @param {Finding} finding */
export function summary({ status, solver, stats, reason }, { title, proved, proof, sentence }) {
  const verdict = h("h2", { class: status === "unschedulable" ? "verdict bad" : "verdict" }, title);
  return [
    spread(
      row(verdict, badge(proved ? "good" : "caution", proof)),
      solver !== undefined &&
        stats &&
        muted(`${solverLabel(solver)} · ${duration(stats.solve_ms * 1e6)}`),
    ),
    h("p", { class: "finding" }, sentence),
    ...(reason ? reasonDetails(reason) : []),
  ];
}
