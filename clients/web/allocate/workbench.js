// A request on one side, and its answer on the other.
import { fill, h } from "../base/dom.js";
import { prettyRequest, stringifyExact } from "../base/exact-json.js";
import { acceptDrops, fileButton, saveFile } from "../base/files.js";
import { row, spread, tightStack } from "../base/layout.js";
import { remember } from "../base/storage.js";
import { button, failure, messageOf, notice, notices, reporting } from "../base/widgets.js";
import { Answer } from "./answer.js";
import { requestOf } from "./draft.js";
import { Editor } from "./editor.js";
import { editAsJson, loadExample, loadTaskFile } from "./task-file.js";
/** @import { JsonObject } from "../base/exact-json.js" */
/** @import { Capabilities, Database, Platform } from "../base/types.js" */
/** @import { Draft } from "./draft.js" */
/** @import { Loaded } from "./task-file.js" */

export class Workbench {
  #editorSlot = h("div");
  #fileReport = tightStack();
  #refusal = h("div");
  #staleNote = notice(
    "caution",
    "The request has changed since this answer. Solve again to bring it up to date.",
  );
  #answerSlot = h("div", {}, h("p", { class: "card muted" }, "Solve to see the front."));
  /**
   * The newest that was asked for.
   * @type {Answer | undefined}
   */
  #asked;
  /** @type {Answer | undefined} */
  #shown;
  #answered = "";
  #draft;
  #capabilities;
  #databases;
  #editor;

  /** @param {Draft} draft @param {Database[]} databases @param {Capabilities} capabilities */
  constructor(draft, databases, capabilities) {
    this.#draft = draft;
    this.#databases = databases;
    this.#capabilities = capabilities;
    this.#editor = this.#newEditor();
    this.#staleNote.hidden = true;
    this.element = h(
      "div",
      { class: "workbench" },
      this.#form(),
      h(
        "section",
        { class: "stack answer", "aria-label": "Answer" },
        this.#staleNote,
        this.#answerSlot,
      ),
    );
  }

  #form() {
    const takeFiles = (/** @type {File[]} */ [file]) =>
      this.#replaceWith(() => loadTaskFile(file, this.#draft));
    const submit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.solve(() => this.#revealAnswer());
    };
    const edited = () => this.#edited();
    const solve = row(
      h("button", { class: "primary" }, "Solve"),
      h("small", {}, "or press Enter in a field"),
    );
    const form = h(
      "form",
      { class: "card stack request", submit, input: edited, change: edited },
      this.#heading(takeFiles),
      this.#fileReport,
      this.#editorSlot,
      h("div", { class: "solve-bar stack tight" }, this.#refusal, solve),
    );
    return acceptDrops(form, takeFiles);
  }

  /** @param {(files: File[]) => unknown} takeFiles */
  #heading(takeFiles) {
    return spread(
      h("h1", {}, "Task set"),
      row(
        fileButton("Load file", takeFiles),
        button("Save", () => saveFile("request.json", prettyRequest(requestOf(this.#draft)))),
        button("JSON", () => this.#replaceWith(() => editAsJson(this.#draft))),
        button("Example", () => this.#replaceWith(loadExample)),
      ),
    );
  }

  #newEditor() {
    const editor = new Editor(this.#draft, this.#databases, this.#capabilities.solvers);
    fill(this.#editorSlot, editor.element);
    return editor;
  }

  /**
   * Catches up with what changed while another view was shown.
   * @param {Database[]} databases
   */
  resume(databases) {
    this.#shown?.recheck();
    if (JSON.stringify(databases) === JSON.stringify(this.#databases)) return;
    this.#databases = databases;
    this.#editor = this.#newEditor();
  }

  /** @param {() => Promise<Loaded | undefined>} load */
  #replaceWith(load) {
    return reporting(this.#fileReport, async () => {
      const loaded = await load();
      if (loaded) this.open(loaded);
    })();
  }

  /** @param {Loaded} loaded */
  open({ draft, notes, warnings, reread }) {
    const replaced = this.#draft;
    const undo = button("Undo", () => {
      this.#setDraft(replaced);
      fill(this.#fileReport);
    });
    this.#setDraft(draft);
    const news = notes.join(" ") || "The request was replaced.";
    fill(
      this.#fileReport,
      notice("plain", h("div", { class: "row spread unbroken" }, news, undo)),
      notices("caution", warnings),
      reread && row(button("Read it in another unit", () => this.#replaceWith(reread))),
    );
  }

  /** @param {Draft} draft */
  #setDraft(draft) {
    this.#draft = draft;
    this.#editor = this.#newEditor();
    fill(this.#refusal);
    this.#edited();
  }

  #edited() {
    const text = stringifyExact(requestOf(this.#draft));
    remember("request", text);
    this.#staleNote.hidden = !this.#answered || text === this.#answered;
  }

  /**
   * The database's platform under the request's own.
   * @param {JsonObject} request
   * @returns {Platform}
   */
  #platformOf(request) {
    const stored = this.#databases.find(({ name }) => name === request.database);
    return { ...stored, ...JSON.parse(stringifyExact(request.platform ?? {})) };
  }

  /**
   * A refused request leaves the last answer in place.
   * @param {() => void} [onShown]
   */
  async solve(onShown) {
    const request = requestOf(this.#draft);
    const answer = new Answer({
      request,
      platform: this.#platformOf(request),
      capabilities: this.#capabilities,
    });
    this.#asked?.cancel();
    this.#asked = answer;
    fill(this.#refusal);
    this.#editor.clearBlame();
    try {
      await answer.run(() => {
        if (answer !== this.#asked) return;
        this.#present(answer, request);
        onShown?.();
      });
    } catch (error) {
      if (answer === this.#shown) fill(this.#answerSlot, failure(error));
      else if (answer === this.#asked) this.#refuse(error);
    }
  }

  /** In a narrow window the answer lies below the form. */
  #revealAnswer() {
    const { top, bottom } = this.#answerSlot.getBoundingClientRect();
    if (top > innerHeight / 2 || bottom < 0) this.#answerSlot.scrollIntoView();
  }

  /** @param {Answer} answer @param {JsonObject} request */
  #present(answer, request) {
    this.#shown?.cancel();
    this.#shown = answer;
    fill(this.#answerSlot, answer.element);
    this.#answered = stringifyExact(request);
    this.#staleNote.hidden = stringifyExact(requestOf(this.#draft)) === this.#answered;
  }

  /** @param {unknown} error */
  #refuse(error) {
    fill(this.#refusal, failure(error));
    this.#editor.blame(messageOf(error));
  }
}
