// Task files and hand-written JSON. The daemon reads both, exactly as mmoctl would.
import { Problem, query, route, send } from "../base/api.js";
import { ask } from "../base/dialog.js";
import { h } from "../base/dom.js";
import { isObject, parseExact, prettyRequest } from "../base/exact-json.js";
import { counted } from "../base/format.js";
import { field, hintSelect, messageOf, notice, UNITS } from "../base/widgets.js";
import { draftOf, requestOf } from "./draft.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Draft } from "./draft.js" */

/**
 * @typedef {object} Loaded
 * @property {Draft} draft
 * @property {string[]} notes
 * @property {string[]} warnings
 * @property {() => Promise<Loaded | undefined>} [reread] where the daemon had to assume something
 */

/** A message that a time unit or a choice of columns would answer. */
const WANTS_HINTS = /--column|\bunit\b/;

/** @param {Blob} file @param {string} [hints] */
async function readFile(file, hints = "") {
  const reply = await send("POST", route("task-files") + hints, { body: file });
  return /** @type {{request: JsonObject, warnings: string[]}} */ (parseExact(await reply.text()));
}

/**
 * The allocation of a check's request becomes the one to keep or repair.
 * @param {JsonObject} request
 * @returns {Loaded}
 */
export function fromWholeRequest({ allocation, ...request }) {
  const draft = draftOf(
    allocation ? { ...request, previous: allocation, options: undefined } : request,
  );
  return { draft, notes: [], warnings: [] };
}

/**
 * New tasks under the rules that are set.
 * @param {unknown} tasks
 * @param {Draft} current
 * @returns {Loaded}
 */
function fromTasksAlone(tasks, current) {
  // The file's bare numbers are in the default unit, whatever the old tasks' were in.
  const draft = draftOf({ ...requestOf(current), time_unit: undefined, tasks });
  const pins = new Map(current.tasks.map((task) => [task.name, task.cores]));
  const keepsPins = !draft.tasks.some((task) => task.cores);
  const pinned = keepsPins ? draft.tasks.filter((task) => pins.get(task.name)) : [];
  for (const task of pinned) task.cores = pins.get(task.name);
  const also = pinned.length ? `, and the cores of ${counted(pinned.length, "pinned task")},` : "";
  return {
    draft,
    notes: [`It holds only tasks, so the database and the rules${also} stay as they were.`],
    warnings: [],
  };
}

/** @param {File} file @param {Draft} current @param {string} [hints] @returns {Promise<Loaded>} */
async function load(file, current, hints) {
  const { request: content, warnings } = await readFile(file, hints);
  // A saved deployment holds its request.
  const request = isObject(content.request) ? content.request : content;
  const fallback = request.platform ? {} : { database: current.settings.database };
  const { draft, notes } =
    Object.keys(request).join() === "tasks"
      ? fromTasksAlone(request.tasks, current)
      : fromWholeRequest({ ...fallback, ...request });
  const doubt = warnings.find((warning) => WANTS_HINTS.test(warning));
  return {
    draft,
    notes: [`Loaded ${counted(draft.tasks.length, "task")} from ${file.name}.`, ...notes],
    warnings,
    reread: doubt ? () => loadWithHints(file, current, doubt) : undefined,
  };
}

/**
 * Offers the two options that the daemon's messages about a table name.
 * @param {File} file
 * @param {Draft} current
 * @param {string} message
 * @returns {Promise<Loaded | undefined>}
 */
async function loadWithHints(file, current, message) {
  const unit = hintSelect("unit", UNITS);
  const columns = h("textarea", {
    name: "columns",
    rows: 2,
    spellcheck: "false",
    placeholder: "wcet=Worst case (ms)",
  });
  const content = [
    notice("caution", message),
    field("--time-unit", unit, "For times that state no unit."),
    field("--column", columns, "FIELD=HEADING, one a line. FIELD= reads no column for that field."),
  ];
  /** @type {Loaded | undefined} */
  let loaded;
  await ask(`How to read ${file.name}`, content, "Load", async () => {
    const chosen = columns.value.split("\n").map((line) => ["column", line.trim()]);
    loaded = await load(file, current, query(["unit", unit.value], ...chosen));
  });
  return loaded;
}

/**
 * Resolves to nothing if the user gives up.
 * @param {File} file
 * @param {Draft} current
 */
export async function loadTaskFile(file, current) {
  try {
    return await load(file, current);
  } catch (error) {
    if (error instanceof Problem && WANTS_HINTS.test(error.message)) {
      return loadWithHints(file, current, error.message);
    }
    throw new Error(`${file.name}: ${messageOf(error)}`);
  }
}

/**
 * Resolves to nothing if the user cancels.
 * @param {Draft} current
 */
export async function editAsJson(current) {
  const text = h(
    "textarea",
    { name: "request", rows: 20, spellcheck: "false", wrap: "off" },
    prettyRequest(requestOf(current)),
  );
  /** @type {Loaded | undefined} */
  let loaded;
  await ask(
    "The request as JSON",
    [field("The body of POST /v1/allocations", text)],
    "Apply",
    async () => {
      const { request, warnings } = await readFile(new Blob([text.value]));
      loaded = { ...fromWholeRequest(request), warnings };
    },
  );
  return loaded;
}

export async function loadExample() {
  const text = await (await send("GET", "page/allocate/example.json")).text();
  return fromWholeRequest(/** @type {JsonObject} */ (parseExact(text)));
}
