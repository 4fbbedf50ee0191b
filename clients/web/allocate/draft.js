// The request being edited. It holds every member that it was given, known to the page or not.
import { isObject } from "../base/exact-json.js";
/** @import { JsonObject } from "../base/exact-json.js" */

/**
 * A group holds the tasks themselves, so it follows one that is renamed. A name that no task has
 * stays in it as a task of its own, for the daemon to refuse rather than the page to drop.
 * @typedef {JsonObject[]} Group
 * @typedef {object} Draft
 * @property {JsonObject} settings every member but the four below
 * @property {JsonObject} platform
 * @property {JsonObject[]} tasks
 * @property {Group[]} together
 * @property {Group[]} apart
 */

/** @param {string} member @param {unknown} groups @param {JsonObject[]} tasks @returns {Group[]} */
function linkGroups(member, groups, tasks) {
  if (!Array.isArray(groups) || !groups.every(Array.isArray)) {
    throw new Error(`${member}: must be a list of lists of names, such as [["a", "b"]]`);
  }
  const byName = new Map(tasks.map((task) => [task.name, task]));
  return groups.map((names) => names.map((name) => byName.get(name) ?? { name }));
}

/**
 * Throws where the forms could not show the request.
 * @param {JsonObject} request
 * @returns {Draft}
 */
export function draftOf(request) {
  const { tasks, platform, together, apart, ...settings } = request;
  if (!Array.isArray(tasks) || !tasks.every(isObject))
    throw new Error("tasks: must be a list of objects");
  if (platform != null && !isObject(platform)) throw new Error("platform: must be an object");
  return {
    settings,
    platform: platform ?? {},
    tasks,
    together: linkGroups("together", together ?? [], tasks),
    apart: linkGroups("apart", apart ?? [], tasks),
  };
}

/** @param {Group[]} groups */
function namesIn(groups) {
  return groups.length ? groups.map((group) => group.map((task) => task.name ?? "")) : undefined;
}

/**
 * A copy, which later edits leave alone.
 * @param {Draft} draft
 * @returns {JsonObject}
 */
export function requestOf({ settings, platform, tasks, together, apart }) {
  return {
    ...settings,
    platform: Object.keys(platform).length ? { ...platform } : undefined,
    together: namesIn(together),
    apart: namesIn(apart),
    tasks: tasks.map((task) => ({ ...task })),
  };
}

/** @param {Draft} draft */
export function addTask({ tasks }) {
  const taken = new Set(tasks.map((task) => task.name));
  let number = tasks.length + 1;
  while (taken.has(`task-${number}`)) number++;
  tasks.push({ name: `task-${number}` });
}

/**
 * Takes a task out of the set and of its groups.
 * @param {Draft} draft
 * @param {JsonObject} task
 */
export function removeTask(draft, task) {
  const without = (/** @type {JsonObject[]} */ tasks) => tasks.filter((other) => other !== task);
  draft.tasks = without(draft.tasks);
  draft.together = draft.together.map(without).filter((group) => group.length);
  draft.apart = draft.apart.map(without).filter((group) => group.length);
}
