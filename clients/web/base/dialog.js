// Modal forms.
import { h } from "./dom.js";
import { button, reporting } from "./widgets.js";
/** @import { Child } from "./dom.js" */

/**
 * Shows a form until `submit` succeeds or the user cancels, and resolves to which. What `submit`
 * throws is shown in the form, with nothing that was typed lost.
 * @param {string} title
 * @param {Child[]} content
 * @param {string} verb
 * @param {() => unknown} submit
 * @returns {Promise<boolean>}
 */
export function ask(title, content, verb, submit) {
  const dialog = h("dialog", { "aria-label": title });
  const outcome = h("div");
  const actions = h(
    "div",
    { class: "row end" },
    button("Cancel", () => dialog.close()),
    h("button", { class: "primary" }, verb),
  );
  const form = h("form", { class: "stack" }, h("h2", {}, title), content, outcome, actions);
  const attempt = reporting(outcome, async () => {
    await submit();
    dialog.close("submitted");
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt();
  });
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "submitted");
    });
  });
}
