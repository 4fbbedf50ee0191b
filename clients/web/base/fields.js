// Controls that edit one member of a JSON object. A member that the user does not touch stays as it
// was, whatever it holds, and an emptied control removes its member.
import { h } from "./dom.js";
import { isObject, Numeral, stringifyExact, typedValue } from "./exact-json.js";
import { select } from "./widgets.js";
/** @import { Attributes } from "./dom.js" */
/** @import { JsonObject } from "./exact-json.js" */
/** @import { Choice } from "./widgets.js" */

/** @typedef {(text: string) => unknown} Reader turns what was typed into a value; "" for none */

/** @type {Reader} */
export const asText = (text) => text;

/** @type {Reader} */
export const asValue = (text) => typedValue(text.trim());

/**
 * Core numbers and ranges, as in "0 2-3".
 * @type {Reader}
 */
export function asCoreList(text) {
  const items = text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .flatMap((item) => {
      const [, first, last] = /^(\d\d?)-(\d\d?)$/.exec(item)?.map(Number) ?? [];
      if (!(first <= last)) return [typedValue(item)];
      return Array.from({ length: last - first + 1 }, (_, i) => new Numeral(`${first + i}`));
    });
  return items.length ? items : "";
}

/**
 * A member as a control shows it.
 * @param {unknown} value
 * @returns {string}
 */
export function shownValue(value) {
  if (Array.isArray(value)) return value.map(shownValue).join(" ");
  return isObject(value) ? stringifyExact(value) : String(value ?? "");
}

/**
 * Calls back at each keystroke or choice within an element. Waiting for a text's "change" would
 * redraw the page between the two halves of the click that ends the typing.
 * @param {HTMLElement} element
 * @param {() => void} action
 */
export function onEdit(element, action) {
  element.addEventListener("input", action);
  element.addEventListener("change", action);
}

/** @param {JsonObject} holder @param {string} key @param {unknown} value */
function assign(holder, key, value) {
  if (value === "") delete holder[key];
  else holder[key] = value;
}

/**
 * @param {JsonObject} holder
 * @param {string} key
 * @param {Attributes} [attributes]
 * @param {Reader} [read]
 */
export function boundInput(holder, key, attributes, read = asValue) {
  const input = h("input", {
    name: key,
    value: shownValue(holder[key]),
    autocomplete: "off",
    spellcheck: "false",
    ...attributes,
  });
  onEdit(input, () => assign(holder, key, read(input.value)));
  return input;
}

/**
 * The first choice is the default.
 * @param {JsonObject} holder
 * @param {string} key
 * @param {Choice[]} choices
 */
export function boundSelect(holder, key, choices) {
  return select(
    choices,
    shownValue(holder[key]) || choices[0][0],
    (value) => assign(holder, key, value),
    { name: key },
  );
}

/** @param {JsonObject} holder @param {string} key @param {boolean} [byDefault] */
export function boundTick(holder, key, byDefault = false) {
  const tick = h("input", {
    type: "checkbox",
    name: key,
    checked: (holder[key] ?? byDefault) === true,
  });
  tick.addEventListener("change", () =>
    assign(holder, key, tick.checked === byDefault ? "" : tick.checked),
  );
  return tick;
}
