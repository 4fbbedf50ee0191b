// The Allocate view. Its workbench lives as long as the page, so that a search and its answer
// survive a look at another view.
import { getCapabilities, listDatabases } from "../base/api.js";
import { parseExact } from "../base/exact-json.js";
import { visit } from "../base/places.js";
import { recall } from "../base/storage.js";
import { draftOf } from "./draft.js";
import { fromWholeRequest, loadExample } from "./task-file.js";
import { Workbench } from "./workbench.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Database } from "../base/types.js" */

/** @type {Workbench | undefined} */
let workbench;
/** @type {JsonObject | undefined} */
let requestToOpen;

/**
 * The request from before a reload, or else the example, which is solved at once.
 * @param {Database[]} databases
 */
async function newWorkbench(databases) {
  const kept = recall("request");
  const draft = kept
    ? draftOf(/** @type {JsonObject} */ (parseExact(kept)))
    : (await loadExample()).draft;
  const made = new Workbench(draft, databases, await getCapabilities());
  if (!kept && !requestToOpen && databases.some(({ name }) => name === draft.settings.database))
    made.solve();
  return made;
}

export async function allocateView() {
  const databases = await listDatabases();
  workbench?.resume(databases);
  workbench ??= await newWorkbench(databases);
  if (requestToOpen) {
    workbench.open(fromWholeRequest(requestToOpen));
    workbench.solve();
    requestToOpen = undefined;
  }
  return workbench.element;
}

/**
 * Opens a deployment's request, with its allocation as the one to keep or repair.
 * @param {JsonObject} request
 */
export function openForRepair(request) {
  requestToOpen = request;
  visit("#/allocate");
}
