// The bearer token. It lasts as long as the browser's tab, and goes nowhere but into a header.
import { ask } from "./dialog.js";
import { find, h } from "./dom.js";
import { recall, remember } from "./storage.js";
import { field, notice } from "./widgets.js";

let token = recall("token") ?? "";
/** @type {Promise<boolean> | undefined} */
let openPrompt;

/** Empty where there is none. */
export function currentToken() {
  return token;
}

/** @param {string} value */
function setToken(value) {
  token = value;
  remember("token", value);
  find("#forget-token").hidden = !value;
}

/** @param {string} refusal */
function promptForToken(refusal) {
  const input = h("input", {
    type: "password",
    name: "token",
    required: true,
    autocomplete: "off",
    pattern: "\\s*[!-~]+\\s*",
    title: "The token alone, without its role",
  });
  const content = [
    refusal
      ? notice("bad", `The token was refused: ${refusal}`)
      : h("p", {}, "This daemon needs a token."),
    field("Token", input, "From the daemon's token file. It is kept until this tab closes."),
  ];
  return ask("Access token", content, "Continue", () => setToken(input.value.trim()));
}

/**
 * Resolves to whether the user gave one. Calls that wait together share one prompt.
 * @param {string} refusal why the current token did not serve, if there is one
 */
export function askForToken(refusal) {
  openPrompt ??= promptForToken(refusal).finally(() => (openPrompt = undefined));
  return openPrompt;
}

export function offerToForgetToken() {
  setToken(token);
  find("#forget-token").addEventListener("click", () => {
    setToken("");
    location.reload();
  });
}
