// The paper's heuristic on the same request, for comparison.
import { fill, h } from "../base/dom.js";
import { counted, duration } from "../base/format.js";
import { tightStack } from "../base/layout.js";
import { failure, field } from "../base/widgets.js";
import { runSearch } from "./search.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Cell, Search } from "../base/types.js" */

export class MmoComparison {
  #tick = h("input", { type: "checkbox", name: "mmo", change: () => this.#toggle() });
  #note = h("small", { role: "status" });
  #running = new AbortController();
  /** @type {Search | undefined} */
  #result;
  #request;
  #onChange;
  element = tightStack(field("Show MMO's front", this.#tick), this.#note);

  /** @param {JsonObject} request @param {() => void} onChange called when `front` has changed */
  constructor(request, onChange) {
    this.#request = { ...request, solver: "mmo", explain: "none", as_printed: undefined };
    this.#onChange = onChange;
    this.element.hidden = request.solver === "mmo";
  }

  /** Empty unless it was asked for. */
  get front() {
    return this.#result?.front ?? [];
  }

  /**
   * Says how MMO did against another front.
   * @param {Cell[]} other
   */
  compareWith(other) {
    if (!this.#result) return;
    const { front, stats } = this.#result;
    const reached = other.filter(({ bandwidth, cache }) =>
      front.some((own) => own.bandwidth <= bandwidth && own.cache <= cache),
    );
    const effort = stats?.timed_out
      ? "before its time limit"
      : `in ${duration((stats?.solve_ms ?? 0) * 1e6)}`;
    const score =
      front.length && other.length
        ? `, and reaches ${reached.length} of these ${other.length}`
        : "";
    const sentence = `MMO found ${counted(front.length, "point")} ${effort}${score}.`;
    if (this.#note.textContent !== sentence) fill(this.#note, sentence);
  }

  /** Stops a search that has not ended. */
  cancel() {
    if (this.#result || !this.#tick.checked) return;
    this.#tick.checked = false;
    this.#toggle();
  }

  async #toggle() {
    this.#running.abort();
    const { signal } = (this.#running = new AbortController());
    this.#result = undefined;
    this.#onChange();
    fill(this.#note, this.#tick.checked && "MMO is searching…");
    if (!this.#tick.checked) return;
    try {
      const result = await runSearch(this.#request, signal);
      if (signal.aborted) return;
      this.#result = result;
      this.#onChange();
    } catch (error) {
      if (!signal.aborted) fill(this.#note, failure(error));
    }
  }
}
