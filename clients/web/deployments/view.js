// Every database's deployments: which hold, which broke, and by which upload.
import { grounds } from "../allocate/grounds.js";
import { openForRepair } from "../allocate/view.js";
import { call, listDatabases, route, send } from "../base/api.js";
import { fill, h } from "../base/dom.js";
import { parseExact } from "../base/exact-json.js";
import { safeFactor } from "../base/format.js";
import { muted, row, spread, stack } from "../base/layout.js";
import { databaseLink, profileLink, visit } from "../base/places.js";
import { badge, button, disclosure, notices, reporting, when } from "../base/widgets.js";
import { coreBars } from "../charts/core-bars.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Change, Deployment, Revision, Verdict } from "../base/types.js" */

/** @typedef {Deployment & {database: string}} Listed */

/**
 * Leads to the upload's difference from the revision before it.
 * @param {string} database
 * @param {string} profile
 * @param {number} revision
 */
function uploadLink(database, profile, revision) {
  const link = h(
    "a",
    { href: profileLink(database, profile, revision) },
    `${profile} revision ${revision}`,
  );
  call("GET", route("databases", database, "profiles", profile, "revisions")).then(
    (/** @type {{revisions: Revision[]}} */ { revisions }) => {
      const before = revisions.filter((known) => known.revision < revision).at(-1);
      link.href = profileLink(database, profile, revision, before?.revision);
    },
    () => link.removeAttribute("href"),
  );
  return link;
}

/** @param {string} database @param {Change | undefined} change */
function causeOf(database, change) {
  if (!change) return ["It did not hold when it was stored."];
  const { cause, at, profile = "", revision = 0 } = change;
  if (cause === "upload")
    return [
      "Broken ",
      when(at),
      " by the upload of ",
      uploadLink(database, profile, revision),
      ".",
    ];
  return [
    "Broken ",
    when(at),
    cause === "delete" ? ` by the deletion of ${profile}.` : " by a change to the database.",
  ];
}

/** @param {Listed} deployment */
async function particulars({ database, name }) {
  const text = await (await send("GET", route("databases", database, "deployments", name))).text();
  /** @type {Verdict} */
  const verdict = JSON.parse(text);
  const { request } = /** @type {{request: JsonObject}} */ (parseExact(text));
  return [
    notices(
      "bad",
      verdict.violations.map(({ message }) => message),
    ),
    coreBars(verdict),
    ...grounds(verdict, database),
    h(
      "p",
      {},
      button(verdict.schedulable ? "Open in Allocate" : "Repair in Allocate", () =>
        openForRepair({ ...request, database }),
      ),
    ),
  ];
}

/** @param {Listed} deployment */
function deploymentCard(deployment) {
  const { database, name, schedulable, headroom, created_at, broken_by } = deployment;
  const body = stack();
  const details = disclosure("Cores and profiles", body);
  const load = reporting(body, async () => fill(body, await particulars(deployment)));
  details.addEventListener("toggle", () => details.open && load());
  return h(
    "li",
    { class: "card stack deployment" },
    spread(
      row(h("h2", {}, name), schedulable ? badge("good", "Holds") : badge("bad", "Broken")),
      muted(
        headroom > 0 && `headroom ${safeFactor(headroom)} · `,
        h("a", { href: databaseLink(database) }, database),
        " · stored ",
        when(created_at),
      ),
    ),
    !schedulable && h("p", {}, causeOf(database, broken_by)),
    details,
  );
}

/** @param {string} database @returns {Promise<Listed[]>} */
async function listDeployments(database) {
  /** @type {{deployments: Deployment[]}} */
  const { deployments } = await call("GET", route("databases", database, "deployments"));
  return deployments.map((deployment) => ({ ...deployment, database }));
}

export async function deploymentsView() {
  const databases = (await listDatabases()).filter((database) => database.deployment_count > 0);
  const all = (await Promise.all(databases.map(({ name }) => listDeployments(name)))).flat();
  const broken = all.filter(({ schedulable }) => !schedulable);
  const holding = all.filter(({ schedulable }) => schedulable);
  return h(
    "div",
    { class: "stack roomy slim" },
    spread(
      row(
        h("h1", {}, "Deployments"),
        broken.length > 0 && badge("bad", `${broken.length} broken`),
        holding.length > 0 && badge("good", `${holding.length} holding`),
      ),
      row(
        h("small", {}, `as of ${new Date().toLocaleTimeString()}`),
        button("Refresh", () => visit(), { id: "refresh" }),
      ),
    ),
    all.length === 0 &&
      h(
        "p",
        { class: "card muted" },
        "None yet. A deployment is an allocation that the daemon checks again at every upload ",
        "of one of its profiles. Choose a point under ",
        h("a", { href: "#/allocate" }, "Allocate"),
        " and save it as one.",
      ),
    h("ul", { class: "stack" }, [...broken, ...holding].map(deploymentCard)),
  );
}
