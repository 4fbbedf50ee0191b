// The form that edits a draft.
import { listProfiles } from "../base/api.js";
import { fill, find, h } from "../base/dom.js";
import { isObject } from "../base/exact-json.js";
import { boundSelect, onEdit, shownValue } from "../base/fields.js";
import { fieldGrid, stack } from "../base/layout.js";
import { field, plainChoices, UNITS } from "../base/widgets.js";
import { GroupEditor } from "./groups.js";
import { platformSection, previousNotice, rulesSection, searchSection } from "./settings.js";
import { PROFILE_LIST, TaskTable } from "./task-table.js";
/** @import { Database } from "../base/types.js" */
/** @import { Draft } from "./draft.js" */

/** The start of a refusal that names a member: "tasks[2].period: ...". */
const MEMBER_PATH = /^(tasks\[(\d+)\]|\w+)(\.\w+)?(?=[[:])/;

export class Editor {
  #suggestions = h("datalist", { id: PROFILE_LIST });
  #draft;
  #databases;
  #table;

  /**
   * Every edit sends "input" or "change".
   * @param {Draft} draft
   * @param {Database[]} databases
   * @param {string[]} solvers
   */
  constructor(draft, databases, solvers) {
    this.#draft = draft;
    this.#databases = databases;
    this.#table = new TaskTable(draft);
    const groups = [new GroupEditor(draft, "together"), new GroupEditor(draft, "apart")];
    const sections = [
      rulesSection(
        draft,
        groups.map(({ element }) => element),
      ),
      platformSection(draft),
      searchSection(draft, solvers),
    ];
    this.element = stack(
      this.#basics(),
      previousNotice(draft),
      this.#table.element,
      h(
        "div",
        {},
        sections.map(({ element }) => element),
      ),
      this.#suggestions,
    );
    const restate = () => [...groups, ...sections].forEach((part) => part.refresh());
    onEdit(this.element, restate);
    this.element.addEventListener("input", () => this.clearBlame());
    restate();
    this.#followDatabase();
  }

  #basics() {
    const { settings } = this.#draft;
    const names = plainChoices(this.#databases.map(({ name }) => name));
    const database = boundSelect(settings, "database", [["", "none (inline profiles)"], ...names]);
    database.addEventListener("change", () => this.#followDatabase());
    const units = plainChoices(["ms", ...UNITS.filter((unit) => unit !== "ms")]);
    return fieldGrid(
      field("Database", database),
      field("Unit of bare times", boundSelect(settings, "time_unit", units)),
      field(
        "Objective",
        boundSelect(settings, "objective", [
          ["front", "Pareto front"],
          ["headroom", "most headroom"],
        ]),
      ),
    );
  }

  /** Offers the database's profiles, and shows its platform where the request's is unset. */
  async #followDatabase() {
    const { settings } = this.#draft;
    const database = this.#databases.find(({ name }) => name === settings.database);
    const stored = new Map(Object.entries(database ?? {}));
    for (const input of this.element.querySelectorAll("[name^='platform.']")) {
      input.setAttribute(
        "placeholder",
        shownValue(stored.get(`${input.getAttribute("name")?.split(".")[1]}`)),
      );
    }
    // Suggestions are a convenience; a daemon that is away is reported by the next search.
    const profiles = database ? await listProfiles(database.name).catch(() => []) : [];
    fill(
      this.#suggestions,
      Object.keys(isObject(settings.profiles) ? settings.profiles : {}).map((value) =>
        h("option", { value }, "inline"),
      ),
      profiles.map(({ name, origin }) => h("option", { value: name }, origin)),
    );
  }

  /**
   * Marks and focuses the control that a refusal names, if there is one.
   * @param {string} message
   */
  blame(message) {
    const [, head, task, member] = MEMBER_PATH.exec(message) ?? [];
    if (task) this.#table.turnTo(Number(task));
    const named = /"(period|wcet)"/.exec(message)?.[1] ?? "name";
    const control = this.element.querySelector(
      `[name="${head}${member ?? (task ? `.${named}` : "")}"]`,
    );
    if (!(control instanceof HTMLElement)) return;
    control.closest("details")?.setAttribute("open", "");
    control.setAttribute("aria-invalid", "true");
    (control instanceof HTMLFieldSetElement ? find("select", control) : control).focus();
  }

  clearBlame() {
    this.element.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
  }
}
