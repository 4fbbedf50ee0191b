// A database: its platform, and each of its profiles as a small heat map.
import { call, listDatabases, listProfiles, query, route } from "../base/api.js";
import { fill, h } from "../base/dom.js";
import { counted, slowdown } from "../base/format.js";
import { row, spread } from "../base/layout.js";
import { databaseLink, profileLink, visit } from "../base/places.js";
import {
  button,
  facts,
  messageOf,
  notice,
  originBadge,
  plainChoices,
  select,
  when,
} from "../base/widgets.js";
import { rangeOf } from "../charts/axes.js";
import { slowdownScale } from "../charts/colours.js";
import { heatImage } from "../charts/heat-map.js";
import { createDatabase } from "./create.js";
import { uploader } from "./upload.js";
/** @import { Database, Profile, Revision } from "../base/types.js" */

/**
 * Runs `action` when `element` first comes near the screen.
 * @param {Element} element
 * @param {() => unknown} action
 */
function whenInSight(element, action) {
  const observer = new IntersectionObserver(
    (entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      observer.disconnect();
      action();
    },
    { rootMargin: "400px" },
  );
  observer.observe(element);
}

/** @param {string} database @param {Revision} revision */
function profileCard(database, { name, revision, origin, uploaded_at }) {
  const picture = h("div", { class: "thumbnail" });
  const worst = h("span", { class: "muted", title: "The worst slowdown" });
  whenInSight(picture, async () => {
    try {
      /** @type {Profile} */
      const { slowdowns } = await call(
        "GET",
        route("databases", database, "profiles", name) + query(["revision", `${revision}`]),
      );
      fill(picture, heatImage(slowdowns, slowdownScale(slowdowns)));
      fill(worst, `to ${slowdown(rangeOf(slowdowns.flat())[1])}`);
    } catch (error) {
      fill(picture, messageOf(error));
    }
  });
  return h(
    "li",
    {},
    h(
      "a",
      { class: "card profile-card", href: profileLink(database, name) },
      picture,
      h("span", { class: "row spread" }, h("strong", {}, name), worst),
      h("span", {}, originBadge(origin)),
      h("small", {}, `revision ${revision} · `, when(uploaded_at)),
    ),
  );
}

/** @param {number | undefined} size @param {string} unit */
function each(size, unit) {
  return size && `${size} ${unit} each`;
}

/** @param {Database} database @param {Database[]} all */
function overview(database, all) {
  const names = plainChoices(all.map(({ name }) => name));
  return h(
    "section",
    { class: "card stack" },
    spread(
      h("h1", {}, database.name),
      row(
        all.length > 1 &&
          select(names, database.name, (name) => visit(databaseLink(name)), {
            id: "database",
            "aria-label": "Database",
          }),
        button("New database", createDatabase),
      ),
    ),
    database.description ? h("p", { class: "muted" }, database.description) : undefined,
    facts([
      ["Cores", database.cores],
      [
        "Bandwidth partitions",
        database.bandwidth_partitions,
        each(database.bandwidth_mbps_per_partition, "MB/s"),
      ],
      [
        "Cache partitions",
        database.cache_partitions,
        each(database.cache_kib_per_partition, "KiB"),
      ],
      ["Deployments", database.deployment_count],
    ]),
  );
}

/** @param {string} database @param {Revision[]} profiles */
function gallery(database, profiles) {
  return h(
    "section",
    { class: "stack" },
    spread(
      h("h2", {}, counted(profiles.length, "profile")),
      profiles.length > 0 &&
        h(
          "small",
          {},
          "Bandwidth grows to the right and cache upwards. ",
          "Lighter is slower, on each map's own log scale.",
        ),
    ),
    h(
      "ul",
      { class: "gallery" },
      profiles.map((profile) => profileCard(database, profile)),
    ),
  );
}

/** @param {string} [name] the first database by default */
export async function databaseView(name) {
  const all = await listDatabases();
  const database = name ? all.find((known) => known.name === name) : all[0];
  if (!database) {
    return h(
      "section",
      { class: "card stack" },
      h("h1", {}, "Databases"),
      notice("plain", name ? `There is no database named ${name}.` : "There is no database yet."),
      row(
        all.map((known) => h("a", { href: databaseLink(known.name) }, known.name)),
        button("New database", createDatabase),
      ),
    );
  }
  const profiles = await listProfiles(database.name);
  const upload = uploader(database.name, profiles);
  return upload.zone(overview(database, all), upload.panel, gallery(database.name, profiles));
}
