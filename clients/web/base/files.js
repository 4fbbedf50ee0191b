// Files between the page and the user's disk.
import { h } from "./dom.js";
import { button } from "./widgets.js";

/** @typedef {(files: File[]) => unknown} FileTaker */

/** @param {string} label @param {FileTaker} take @param {boolean} [multiple] */
export function fileButton(label, take, multiple = false) {
  const input = h("input", { type: "file", hidden: true, multiple });
  input.addEventListener("change", () => {
    const files = [...(input.files ?? [])];
    input.value = ""; // so that the same file, once mended, can be chosen again
    if (files.length) take(files);
  });
  return h(
    "span",
    {},
    button(label, () => input.click()),
    input,
  );
}

/**
 * Lets files be dropped anywhere on `zone`.
 * @param {HTMLElement} zone
 * @param {FileTaker} take
 */
export function acceptDrops(zone, take) {
  zone.addEventListener("dragover", (event) => {
    zone.classList.toggle("dropping", event.dataTransfer?.types.includes("Files"));
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("dropping"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("dropping");
    if (event.dataTransfer?.files.length) take([...event.dataTransfer.files]);
  });
  return zone;
}

/** @param {string} name @param {Blob | string} content */
export function saveFile(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
