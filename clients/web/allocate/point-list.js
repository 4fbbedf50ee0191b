// The points of a front as radio buttons: the keyboard's way to choose one.
import { h, redraw } from "../base/dom.js";
import { safeFactor } from "../base/format.js";
/** @import { Point } from "../base/types.js" */

/** @param {Point} point @param {(point: Point) => void} choose */
function pointRow(point, choose) {
  const { bandwidth, cache } = point;
  const headroom = safeFactor(point.headroom);
  const radio = h("input", {
    type: "radio",
    name: "point",
    change: () => choose(point),
    "aria-label": `Bandwidth ${bandwidth}, cache ${cache}, headroom ${headroom}`,
  });
  const cells = [bandwidth, cache, headroom].map((value) => h("span", {}, value));
  return h("label", {}, radio, cells);
}

/**
 * Brings a list up to date, and keeps the focus in it as the front improves.
 * @param {HTMLElement} list
 * @param {Point[]} front
 * @param {Point | undefined} chosen
 * @param {(point: Point) => void} choose
 */
export function drawPointList(list, front, chosen, choose) {
  const hadFocus = list.contains(document.activeElement);
  const headings = ["", "Bandw.", "Cache", "Headroom"].map((text) => h("span", {}, text));
  redraw(
    list,
    front,
    () =>
      front.length > 0 && [
        h("legend", { class: "unseen" }, "Points of the front"),
        h("div", { class: "points-head", "aria-hidden": "true" }, headings),
        ...front.map((point) => pointRow(point, choose)),
      ],
  );
  const radios = list.querySelectorAll("input");
  front.forEach((point, i) => (radios[i].checked = point === chosen));
  if (hadFocus) radios[chosen ? front.indexOf(chosen) : 0]?.focus({ preventScroll: true });
}
