// Addresses within the page: #/VIEW/DATABASE/PROFILE?QUERY. No valid name needs escaping.

/** @typedef {{view: string, database?: string, profile?: string, query: URLSearchParams}} Place */

const VIEWS = ["allocate", "databases", "deployments"];

/** @returns {Place} */
export function currentPlace() {
  const [path, query] = location.hash.split("?");
  const [, view, database, profile] = path.split("/");
  return {
    view: VIEWS.includes(view) ? view : VIEWS[0],
    database,
    profile,
    query: new URLSearchParams(query),
  };
}

/** @param {string} database */
export function databaseLink(database) {
  return `#/databases/${database}`;
}

/**
 * @param {string} database
 * @param {string} profile
 * @param {number} [revision] the newest by default
 * @param {number} [against] the revision to compare it with
 */
export function profileLink(database, profile, revision, against) {
  const query = [revision && `revision=${revision}`, against && `against=${against}`]
    .filter(Boolean)
    .join("&");
  return `${databaseLink(database)}/${profile}${query && "?"}${query}`;
}

/**
 * Shows the view at `link`, afresh if it is the current one.
 * @param {string} [link]
 */
export function visit(link = location.hash) {
  if (link === location.hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = link;
}
