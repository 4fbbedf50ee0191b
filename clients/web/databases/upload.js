// Uploading profiles from dropped or chosen files.
import { call, query, route } from "../base/api.js";
import { ask } from "../base/dialog.js";
import { fill, h } from "../base/dom.js";
import { acceptDrops, fileButton } from "../base/files.js";
import { counted } from "../base/format.js";
import { fieldGrid } from "../base/layout.js";
import { databaseLink, profileLink, visit } from "../base/places.js";
import {
  field,
  hintSelect,
  messageOf,
  NAME_RULES,
  notice,
  notices,
  ORIGINS,
  UNITS,
} from "../base/widgets.js";
/** @import { Child } from "../base/dom.js" */
/** @import { Revision, StoredProfile } from "../base/types.js" */

/**
 * @typedef {{file: File, name: HTMLInputElement, row: HTMLElement, stored?: StoredProfile}} Upload
 */

/**
 * What the last uploads said, for the view that is rebuilt after them.
 * @type {Child[]}
 */
const pendingReport = [];

/** @param {File} file */
function nameFor(file) {
  return file.name
    .replace(/\.[^.]*$/, "")
    .replace(/[^A-Za-z0-9._+-]+/g, "-")
    .replace(/^[.+-]+/, "");
}

/** @param {File} file @param {string} value @param {Revision[]} existing @returns {Upload} */
function planUpload(file, value, existing) {
  const name = h("input", { name: "name", value, ...NAME_RULES });
  const effect = h("small");
  const showEffect = () => {
    const known = existing.find((profile) => profile.name === name.value);
    fill(
      effect,
      known
        ? `Follows revision ${known.revision}, and its deployments are checked again.`
        : "A new profile.",
    );
  };
  name.addEventListener("input", showEffect);
  showEffect();
  const row = field(`Profile name for ${file.name}`, name);
  row.append(effect);
  return { file, name, row };
}

/** @param {string} database @param {StoredProfile} stored */
function reportOf(database, { name, revision, changed, warnings, broken_deployments: broken }) {
  const link = h("a", { href: profileLink(database, name, revision) }, name);
  return [
    notice(
      "good",
      link,
      changed
        ? ` is stored as revision ${revision}.`
        : ` is the same as revision ${revision}; nothing changed.`,
    ),
    notices("caution", warnings),
    broken.length > 0 &&
      notice(
        "bad",
        h("a", { href: "#/deployments" }, counted(broken.length, "deployment")),
        ` with ${name} no longer ${broken.length === 1 ? "holds" : "hold"}: ${broken.join(", ")}`,
      ),
  ];
}

/**
 * Tries each that is not stored yet, and throws the refusals.
 * @param {string} database
 * @param {Upload[]} uploads
 * @param {string} hints
 */
async function sendAll(database, uploads, hints) {
  const refusals = [];
  for (const upload of uploads.filter(({ stored }) => !stored)) {
    try {
      upload.stored = await call(
        "PUT",
        route("databases", database, "profiles", upload.name.value) + hints,
        { body: upload.file },
      );
      upload.row.remove();
    } catch (error) {
      refusals.push(`${upload.file.name}: ${messageOf(error)}`);
    }
  }
  if (refusals.length) throw new Error(refusals.join("\n"));
}

/** @param {string} database @param {Upload[]} uploads */
async function confirmAndSend(database, uploads) {
  const origin = hintSelect("origin", ORIGINS);
  const unit = hintSelect("unit", UNITS);
  const settings = fieldGrid(field("Origin", origin), field("Unit of times", unit));
  await ask(`Upload to ${database}`, [...uploads.map(({ row }) => row), settings], "Upload", () =>
    sendAll(database, uploads, query(["origin", origin.value], ["unit", unit.value])),
  );
  return uploads.flatMap(({ stored }) => stored ?? []);
}

/**
 * `panel` invites files and reports on them; `zone` wraps a view so that all of it takes a drop.
 * @param {string} database
 * @param {Revision[]} existing
 * @param {string} [profile] a single file is offered as this profile's next revision
 */
export function uploader(database, existing, profile) {
  const take = async (/** @type {File[]} */ files) => {
    const target = files.length === 1 ? profile : undefined;
    const stored = await confirmAndSend(
      database,
      files.map((file) => planUpload(file, target ?? nameFor(file), existing)),
    );
    if (!stored.length) return;
    pendingReport.push(...stored.flatMap((one) => reportOf(database, one)));
    visit(target ? profileLink(database, stored[0].name) : databaseLink(database));
  };
  const invitation = h(
    "div",
    { class: "drop-zone" },
    profile
      ? "Drop a file here to upload the next revision, or"
      : "Drop profiles here as CSV or JSON, or",
    fileButton(profile ? "Choose a file" : "Choose files", take, !profile),
  );
  return {
    panel: h(
      "section",
      { class: "stack", "aria-label": "Upload" },
      invitation,
      pendingReport.splice(0),
    ),
    zone: (/** @type {Child[]} */ ...content) =>
      acceptDrops(h("div", { class: "stack roomy" }, content), take),
  };
}
