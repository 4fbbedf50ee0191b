// The table of tasks.
import { fill, find, h } from "../base/dom.js";
import { asCoreList, asText, asValue, boundInput } from "../base/fields.js";
import { counted } from "../base/format.js";
import { row, spread, tightStack } from "../base/layout.js";
import { button } from "../base/widgets.js";
import { addTask, removeTask } from "./draft.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Reader } from "../base/fields.js" */
/** @import { Draft } from "./draft.js" */

/**
 * @typedef {{key: string, label: string, read: Reader, help: string, placeholder?: string, list?:
 *   string}} Column
 */

export const PROFILE_LIST = "profile-names";

/** Thousands of inputs would make every keystroke slow. */
const PAGE_SIZE = 100;

/** @type {Column[]} */
const COLUMNS = [
  { key: "name", label: "Name", read: asText, help: "Unique in the set" },
  {
    key: "profile",
    label: "Profile",
    read: (text) => text.trim(),
    placeholder: "none",
    list: PROFILE_LIST,
    help: "NAME, or NAME@REVISION. Without one, the task never slows down.",
  },
  {
    key: "period",
    label: "Period",
    read: asValue,
    help: "Also the deadline. A number, or with a unit: 500us",
  },
  {
    key: "wcet",
    label: "WCET",
    read: asValue,
    help: "With all partitions. Left empty, it is the profile's own time.",
  },
  {
    key: "utilization",
    label: "Util.",
    read: asValue,
    help: "Utilization, in place of a WCET: 0.25",
  },
  {
    key: "cores",
    label: "Cores",
    read: asCoreList,
    placeholder: "any",
    help: "Pins the task: 0, or 0 2-3",
  },
];
/** @type {Column} */
const DEADLINE = {
  key: "deadline",
  label: "Deadline",
  read: asValue,
  help: "Must equal the period",
};

export class TaskTable {
  #first = 0;
  #body = h("tbody");
  #pager = row();
  #add = button("Add task", () => this.#addTask());
  #draft;
  #columns;

  /**
   * It sends a "change" event when tasks come or go.
   * @param {Draft} draft
   */
  constructor(draft) {
    this.#draft = draft;
    this.#columns = draft.tasks.some((task) => "deadline" in task)
      ? [...COLUMNS, DEADLINE]
      : COLUMNS;
    const headings = this.#columns.map(({ key, label, help }) =>
      h("th", { scope: "col", class: key, title: help }, label),
    );
    this.element = tightStack(
      h(
        "div",
        { class: "task-scroll" },
        h(
          "table",
          { class: "tasks", "aria-label": "Tasks" },
          h("thead", {}, h("tr", {}, headings, h("td"))),
          this.#body,
        ),
      ),
      spread(this.#add, this.#pager),
    );
    this.turnTo(0);
  }

  /**
   * Shows the page that holds a task.
   * @param {number} index
   */
  turnTo(index) {
    const { tasks } = this.#draft;
    const within = Math.max(0, Math.min(index, tasks.length - 1));
    const first = (this.#first = within - (within % PAGE_SIZE));
    const shown = tasks.slice(first, first + PAGE_SIZE);
    fill(
      this.#body,
      shown.map((task, i) => this.#row(task, first + i)),
    );
    fill(
      this.#pager,
      tasks.length <= PAGE_SIZE
        ? h("small", {}, counted(tasks.length, "task"))
        : [
            h("small", {}, `${first + 1}–${first + shown.length} of ${tasks.length} tasks`),
            this.#turner("Previous", -PAGE_SIZE),
            this.#turner("Next", PAGE_SIZE),
          ],
    );
  }

  /** @param {string} label @param {number} step */
  #turner(label, step) {
    return button(
      label,
      () => {
        this.turnTo(this.#first + step);
        find(`[name=${label}]`, this.#pager).focus();
      },
      { name: label },
    );
  }

  /** @param {JsonObject} task @param {number} index */
  #row(task, index) {
    const cells = this.#columns.map(({ key, label, read, placeholder, list }) => {
      const attributes = {
        name: `tasks[${index}].${key}`,
        "aria-label": `${label} of task ${index + 1}`,
        placeholder,
        list,
      };
      return h("td", { class: key, "data-label": label }, boundInput(task, key, attributes, read));
    });
    const remove = button("✕", () => this.#removeTask(task, index), {
      class: "quiet",
      "aria-label": `Remove task ${index + 1}`,
    });
    return h("tr", {}, cells, h("td", { class: "remove" }, remove));
  }

  #addTask() {
    addTask(this.#draft);
    this.#changedAt(this.#draft.tasks.length - 1);
    find("tr:last-child input", this.#body).focus();
  }

  /** @param {JsonObject} task @param {number} index */
  #removeTask(task, index) {
    removeTask(this.#draft, task);
    this.#changedAt(index);
    const next = this.#body.rows[Math.min(index - this.#first, this.#body.rows.length - 1)];
    (next ? find("button", next) : this.#add).focus();
  }

  /** @param {number} index */
  #changedAt(index) {
    this.turnTo(index);
    this.element.dispatchEvent(new Event("change", { bubbles: true }));
  }
}
