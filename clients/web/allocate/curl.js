// The curl line that makes the same call as the page.
import { fill, h } from "../base/dom.js";
import { stringifyExact } from "../base/exact-json.js";
import { row } from "../base/layout.js";
import { currentToken } from "../base/token.js";
import { button, codeBlock } from "../base/widgets.js";
/** @import { JsonObject } from "../base/exact-json.js" */

/** Linux refuses a single argument of 128 KiB. */
const LONGEST_ARGUMENT = 100_000;

/** @param {string} word */
function quoted(word) {
  return /^[\w@./:-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/**
 * JSON in printable ASCII, without the characters that some shell acts on even within single
 * quotes: the quote itself, the history mark, and a doubled backslash.
 * @param {JsonObject} body
 */
function inertJson(body) {
  const escape = (/** @type {string} */ text) =>
    `\\u${text.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return stringifyExact(body).replace(/\\\\|['!]|[^ -~]/g, escape);
}

/**
 * Where a token is needed, the line takes it from $MMO_TOKEN.
 * @param {string} path
 * @param {JsonObject} body
 * @param {string[]} options
 */
function curlLine(path, body, options) {
  const url = location.origin + new URL(path, location.href).pathname;
  const words = ["curl", "-sS", "--fail-with-body", url, ...options].map(quoted);
  if (currentToken()) words.push("-H", '"Authorization: Bearer $MMO_TOKEN"');
  const json = quoted(inertJson(body));
  const command = `${words.join(" ")} --data-binary`;
  return json.length < LONGEST_ARGUMENT
    ? `${command} ${json}`
    : `printf %s ${json} | ${command} @-`;
}

/**
 * A page on plain HTTP has no clipboard API, but may copy a selection.
 * @param {HTMLElement} block
 */
async function copy(block) {
  getSelection()?.selectAllChildren(block);
  try {
    await navigator.clipboard.writeText(block.textContent ?? "");
    return true;
  } catch {
    return document.execCommand("copy");
  }
}

/** @param {string} path @param {JsonObject} body @param {string[]} [options] more words for curl */
export function curlPanel(path, body, options = []) {
  const block = codeBlock(curlLine(path, body, options), "curl line");
  const status = h(
    "small",
    { role: "status" },
    currentToken() && "It takes your token from $MMO_TOKEN.",
  );
  return h(
    "div",
    { class: "stack tight curl" },
    block,
    row(
      button("Copy", async () =>
        fill(status, (await copy(block)) ? "Copied." : "Selected; now copy it."),
      ),
      status,
    ),
  );
}
