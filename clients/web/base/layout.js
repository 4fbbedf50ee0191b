// The arrangements of style/base.css, as functions of their content.
import { h } from "./dom.js";
/** @import { Children } from "./dom.js" */

/** @param {"div" | "span"} tag @param {string} name */
function styled(tag, name) {
  return (/** @type {Children} */ ...children) => h(tag, { class: name }, ...children);
}

export const row = styled("div", "row");
/** A row with its ends at the edges. */
export const spread = styled("div", "row spread");
export const stack = styled("div", "stack");
export const tightStack = styled("div", "stack tight");
/** As many columns as fit. */
export const fieldGrid = styled("div", "fields");
export const muted = styled("span", "muted");
