// The request's rules, platform and search settings. Each control is named as its member is.
import { h, redraw } from "../base/dom.js";
import { boundInput, boundSelect, boundTick, shownValue } from "../base/fields.js";
import { counted, solverLabel } from "../base/format.js";
import { fieldGrid, muted, spread } from "../base/layout.js";
import { button, disclosure, field, notice, ORIGINS, plainChoices } from "../base/widgets.js";
/** @import { Children } from "../base/dom.js" */
/** @import { Choice } from "../base/widgets.js" */
/** @import { Draft } from "./draft.js" */

/** @typedef {{element: HTMLElement, refresh: () => void}} Section `refresh` restates what is set */

/** @type {[member: string, label: string][]} */
const PLATFORM = [
  ["cores", "Cores"],
  ["bandwidth_partitions", "Bandwidth"],
  ["cache_partitions", "Cache"],
  ["min_bandwidth", "Least bandwidth"],
  ["min_cache", "Least cache"],
];

/**
 * A closed section still says what is set in it, so that no rule acts unseen.
 * @param {string} title
 * @param {string} whenUnset
 * @param {() => unknown[]} whatIsSet
 * @param {Children} content
 * @returns {Section}
 */
function section(title, whenUnset, whatIsSet, ...content) {
  const summary = muted();
  const refresh = () => {
    const text = whatIsSet().filter(Boolean).join(" · ") || whenUnset;
    redraw(summary, text, () => text);
  };
  return { element: disclosure([title, " ", summary], ...content), refresh };
}

/** @param {string} label @param {unknown} value */
function stated(label, value) {
  return value != null && `${label} ${shownValue(value)}`;
}

/** @param {Draft} draft */
function rulesSet({ settings, tasks, together, apart }) {
  const pinned = tasks.filter((task) => task.cores).length;
  return [
    pinned && counted(pinned, "pin"),
    together.length && `${together.length} together`,
    apart.length && `${apart.length} apart`,
    stated("cap", settings.max_utilization),
    stated("margin", settings.wcet_margin),
    settings.envelope && "envelope",
    stated("only", settings.require_origin),
  ];
}

/** @param {Draft} draft @param {HTMLElement[]} groupEditors */
export function rulesSection(draft, groupEditors) {
  const { settings } = draft;
  return section(
    "Rules",
    "none",
    () => rulesSet(draft),
    fieldGrid(
      field(
        "Utilization cap",
        boundInput(settings, "max_utilization", { placeholder: "1" }),
        "Linux admits 0.9 to 0.95.",
      ),
      field(
        "WCET margin",
        boundInput(settings, "wcet_margin", { placeholder: "0" }),
        "0.1 adds 10 %.",
      ),
      field(
        "Profiles must be",
        boundSelect(settings, "require_origin", [["", "of any origin"], ...plainChoices(ORIGINS)]),
      ),
    ),
    field(
      "Envelope: each cell takes the worst time of any richer cell",
      boundTick(settings, "envelope"),
    ),
    groupEditors,
    h("small", {}, "To pin a task, fill in its Cores in the table."),
  );
}

/** @param {Draft} draft */
export function platformSection({ platform }) {
  return section(
    "Platform",
    "as the database has it",
    () => PLATFORM.map(([member, label]) => stated(label.toLowerCase(), platform[member])),
    fieldGrid(
      PLATFORM.map(([member, label]) =>
        field(
          label,
          boundInput(platform, member, { name: `platform.${member}`, inputmode: "numeric" }),
        ),
      ),
    ),
    h(
      "small",
      {},
      "In partitions: how many may be handed out, and the least for each core in use.",
    ),
  );
}

/** @param {Draft} draft @param {string[]} solvers */
export function searchSection({ settings }, solvers) {
  /** @type {Choice[]} */
  const choices = solvers.map((name) => [name, solverLabel(name)]);
  const whatIsSet = () => [
    solverLabel(shownValue(settings.solver)),
    stated("limit", settings.time_limit),
    stated("γ", settings.gamma),
    stated("seed", settings.seed),
    settings.as_printed && "as printed",
  ];
  return section(
    "Search",
    "auto, which proves its answer",
    whatIsSet,
    fieldGrid(
      field("Solver", boundSelect(settings, "solver", choices)),
      field(
        "Time limit",
        boundInput(settings, "time_limit", { placeholder: "10s" }),
        "With its unit.",
      ),
      field(
        "Explain a failure",
        boundSelect(settings, "explain", [
          ["brief", "briefly"],
          ["full", "fully"],
          ["none", "not at all"],
        ]),
      ),
      field("γ", boundInput(settings, "gamma", { placeholder: "1000" }), "For mmo."),
      field("Seed", boundInput(settings, "seed", { placeholder: "0" }), "For cam."),
    ),
    field(
      "No idle core in ilp-b and ilp-k, as the paper prints them",
      boundTick(settings, "as_printed"),
    ),
  );
}

/**
 * Says that there is a `previous` allocation, and offers to drop it.
 * @param {Draft} draft
 */
export function previousNotice({ settings }) {
  const drop = () => {
    delete settings.previous;
    element.dispatchEvent(new Event("change", { bubbles: true }));
    element.remove();
  };
  const element = notice(
    "plain",
    spread(
      "A previous allocation is kept if it holds, and otherwise repaired.",
      button("Start afresh", drop),
    ),
  );
  return settings.previous != null && element;
}
