// What an answer rests on: the daemon's warnings, and each profile's revision and origin.
import { h } from "../base/dom.js";
import { muted } from "../base/layout.js";
import { profileLink } from "../base/places.js";
import { badge, disclosure, notices, originBadge } from "../base/widgets.js";
/** @import { ProfilesUsed } from "../base/types.js" */

/** @param {[string, ProfilesUsed[string]]} used @param {string} database */
function profileItem([label, { revision, origin }], database) {
  const name = revision
    ? h("a", { href: profileLink(database, label.split("@")[0], revision) }, label)
    : label;
  return h(
    "li",
    { class: "row" },
    name,
    h("small", {}, revision ? `revision ${revision}` : "inline"),
    originBadge(origin),
  );
}

/** @param {string[]} origins */
function originCaution(origins) {
  if (origins.includes("simulated") || origins.includes("modelled")) {
    return badge(
      "caution",
      origins.includes("measured") || origins.includes("unspecified")
        ? "Not all measured"
        : "Not measured",
    );
  }
  return origins.includes("unspecified") && badge("caution", "Not known to be measured");
}

/** @param {{profiles?: ProfilesUsed, warnings?: string[]}} answer @param {string} database */
export function grounds({ profiles = {}, warnings }, database) {
  const used = Object.entries(profiles);
  const origins = used.map(([, { origin }]) => origin);
  const tally = [...new Set(origins)].map(
    (origin) => `${origins.filter((other) => other === origin).length} ${origin}`,
  );
  const summary = ["Profiles ", muted(tally.join(" · ")), " ", originCaution(origins)];
  return [
    notices("caution", warnings),
    used.length > 0 &&
      disclosure(
        summary,
        h(
          "ul",
          { class: "profiles-used" },
          used.map((entry) => profileItem(entry, database)),
        ),
      ),
  ];
}
