// One point of a front: its cores, and the ways to take it away.
import { call, Problem, route, send } from "../base/api.js";
import { ask } from "../base/dialog.js";
import { fill, h } from "../base/dom.js";
import { prettyRequest } from "../base/exact-json.js";
import { saveFile } from "../base/files.js";
import { safeFactor, significant } from "../base/format.js";
import { stack } from "../base/layout.js";
import {
  button,
  disclosure,
  facts,
  field,
  NAME_RULES,
  notice,
  notices,
  reporting,
} from "../base/widgets.js";
import { coreBars } from "../charts/core-bars.js";
import { curlPanel } from "./curl.js";
import { exportPanel } from "./export.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Platform, Point, ProfilesUsed, Verdict } from "../base/types.js" */
/** @import { Question } from "./answer.js" */

/** @param {number} count @param {number | undefined} size @param {string} unit */
function amount(count, size, unit) {
  return size && `${significant(count * size, 6)} ${unit}`;
}

/** @param {Point} point @param {Platform} platform */
function totals({ bandwidth, cache, cores, headroom }, platform) {
  return facts([
    [
      "Bandwidth",
      `${bandwidth} of ${platform.bandwidth_partitions}`,
      amount(bandwidth, platform.bandwidth_mbps_per_partition, "MB/s"),
    ],
    [
      "Cache",
      `${cache} of ${platform.cache_partitions}`,
      amount(cache, platform.cache_kib_per_partition, "KiB"),
    ],
    ["Cores", `${cores.length} of ${platform.cores}`],
    ["Headroom", safeFactor(headroom), "on every time"],
  ]);
}

/**
 * A check gives each task's load. It uses today's profiles, as exports do.
 * @param {JsonObject} check
 * @param {ProfilesUsed} solvedWith
 */
async function checkedCores(check, solvedWith) {
  /** @type {Verdict} */
  const verdict = await call("POST", route("checks"), { body: check });
  const newer = Object.keys(verdict.profiles).filter(
    (name) => verdict.profiles[name].revision !== solvedWith[name]?.revision,
  );
  return [
    newer.length > 0 &&
      notice("caution", `These bars use newer revisions than the search did: ${newer.join(", ")}.`),
    notices(
      "bad",
      verdict.violations.map(({ message }) => message),
    ),
    coreBars(verdict),
  ];
}

/** @param {string} database @param {JsonObject} check @param {HTMLElement} outcome */
function saveDeployment(database, check, outcome) {
  const name = h("input", { name: "name", ...NAME_RULES });
  const replace = h("input", { type: "checkbox", name: "replace" });
  const content = [
    field("Name", name, "The daemon checks it again at every upload of one of its profiles."),
    field("Replace a deployment of this name", replace),
  ];
  return ask("Save as a deployment", content, "Save", async () => {
    const options = {
      body: check,
      headers: replace.checked ? undefined : { "If-None-Match": "*" },
    };
    await send("PUT", route("databases", database, "deployments", name.value), options).catch(
      (error) => {
        throw error instanceof Problem && error.status === 412
          ? new Error(`There is a deployment named ${name.value} already.`)
          : error;
      },
    );
    fill(
      outcome,
      notice(
        "good",
        "Saved as the deployment ",
        h("a", { href: "#/deployments" }, name.value),
        ".",
      ),
    );
  });
}

/** @param {Question} question @param {Point} point @param {ProfilesUsed} solvedWith */
export function pointPanel({ request, platform, capabilities }, point, solvedWith) {
  const { database } = request;
  const cores = point.cores.map(({ core, bandwidth, cache, tasks }) => ({
    core,
    bandwidth,
    cache,
    tasks,
  }));
  const check = { ...request, previous: undefined, allocation: { cores } };
  const [bars, outcome] = [stack(), h("div")];
  reporting(bars, async () => fill(bars, await checkedCores(check, solvedWith)))();
  return h(
    "section",
    { class: "card stack chosen-point", "aria-label": "The chosen point" },
    totals(point, platform),
    bars,
    exportPanel(
      capabilities.export_formats,
      check,
      typeof database === "string" &&
        button("Save as deployment", () => saveDeployment(database, check, outcome)),
    ),
    outcome,
    disclosure(
      "Check this point with curl, as a CI gate",
      curlPanel(route("checks"), check),
      h(
        "p",
        {},
        button("Save check.json", () => saveFile("check.json", prettyRequest(check))),
      ),
    ),
  );
}
