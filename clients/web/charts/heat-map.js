// A grid as a heat map: bandwidth to the right and cache upwards, as in the plot of a front.
import { cssPercent, fill, h, setStyle } from "../base/dom.js";
import { spread } from "../base/layout.js";
import { wholeTicks } from "./axes.js";
import { colourOf, gradientOf, valueAt } from "./colours.js";
/** @import { Cell, Grid } from "../base/types.js" */
/** @import { Scale } from "./colours.js" */

/**
 * @typedef {object} HeatMap
 * @property {Grid} grid
 * @property {Scale} scale
 * @property {string} title of the scale
 * @property {(cell: Cell) => string} describe
 * @property {(Cell & {text: string})[]} marks drawn over their cells
 */

/** @type {Record<string, [bandwidth: number, cache: number]>} */
const KEY_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/** @param {Grid} grid @returns {Cell} */
export function fullCell(grid) {
  return { bandwidth: grid.length, cache: grid[0].length };
}

/** @param {Grid} grid @param {Cell} cell */
export function valueIn(grid, { bandwidth, cache }) {
  return grid[bandwidth - 1][cache - 1];
}

/**
 * One pixel a cell, for the style sheet to enlarge. Unusable cells stay clear.
 * @param {Grid} grid
 * @param {Scale} scale
 */
export function heatImage(grid, scale) {
  const { bandwidth: width, cache: height } = fullCell(grid);
  const image = new ImageData(width, height);
  grid.forEach((column, x) =>
    column.forEach((value, k) => {
      if (value !== null)
        image.data.set([...colourOf(scale, value), 255], 4 * ((height - 1 - k) * width + x));
    }),
  );
  const canvas = h("canvas", { class: "heat-image", width, height, "aria-hidden": "true" });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** @param {Cell} cell @param {Cell} size */
function boxOf(cell, size) {
  return {
    left: cssPercent((cell.bandwidth - 1) / size.bandwidth),
    width: cssPercent(1 / size.bandwidth),
    bottom: cssPercent((cell.cache - 1) / size.cache),
    height: cssPercent(1 / size.cache),
  };
}

/** @param {number} bandwidth @param {number} cache @param {Cell} size @returns {Cell} */
function clampedCell(bandwidth, cache, size) {
  return {
    bandwidth: Math.max(1, Math.min(bandwidth, size.bandwidth)),
    cache: Math.max(1, Math.min(cache, size.cache)),
  };
}

/** @param {MouseEvent} event @param {HTMLElement} area @param {Cell} size */
function cellUnder(event, area, size) {
  const box = area.getBoundingClientRect();
  return clampedCell(
    Math.ceil(((event.clientX - box.left) / box.width) * size.bandwidth),
    Math.ceil(((box.bottom - event.clientY) / box.height) * size.cache),
    size,
  );
}

/**
 * Follows the pointer and the arrow keys.
 * @param {HTMLElement} area
 * @param {Cell} size
 * @param {(cell: Cell) => void} onMove
 */
function trackCursor(area, size, onMove) {
  let at = { bandwidth: Math.ceil(size.bandwidth / 2), cache: Math.ceil(size.cache / 2) };
  const move = (/** @type {Cell} */ cell) => {
    if (cell.bandwidth !== at.bandwidth || cell.cache !== at.cache) onMove((at = cell));
  };
  area.addEventListener("pointermove", (event) => move(cellUnder(event, area, size)));
  area.addEventListener("pointerdown", (event) => move(cellUnder(event, area, size)));
  area.addEventListener("keydown", (event) => {
    const step = KEY_STEPS[event.key];
    if (!step || event.altKey) return;
    event.preventDefault();
    move(clampedCell(at.bandwidth + step[0], at.cache + step[1], size));
  });
  onMove(at);
}

/** @param {"left" | "bottom"} side @param {number} count */
function ticks(side, count) {
  return h(
    "div",
    { class: `heat-ticks from-${side}`, "aria-hidden": "true" },
    wholeTicks([1, count], 8).map((tick) =>
      h("span", { style: { [side]: cssPercent((tick - 0.5) / count) } }, tick),
    ),
  );
}

/** @param {HeatMap} map */
function legend({ scale, title }) {
  return h(
    "figcaption",
    { class: "heat-legend" },
    h("div", { class: "ramp", style: { background: gradientOf(scale) } }),
    spread([0, 0.5, 1].map((at) => h("span", {}, scale.label(valueAt(scale, at))))),
    h("p", {}, `${title}, on a log scale. A blank cell is unusable.`),
  );
}

/**
 * The values at the extremes, as the paper prints them.
 * @param {HeatMap} map
 */
function corners({ grid, scale }) {
  const size = fullCell(grid);
  return ["left", "right"].flatMap((across) =>
    ["bottom", "top"].map((up) => {
      const value = valueIn(grid, {
        bandwidth: across === "left" ? 1 : size.bandwidth,
        cache: up === "top" ? size.cache : 1,
      });
      return (
        value !== null &&
        h(
          "span",
          { class: "heat-corner", style: { [across]: "3px", [up]: "3px" } },
          scale.label(value),
        )
      );
    }),
  );
}

/**
 * @param {HeatMap} map
 * @param {(cell: Cell) => void} onMove told of the cell under the cursor, from the start
 */
export function heatMap(map, onMove) {
  const size = fullCell(map.grid);
  const tip = h("span", { class: "heat-tip", "aria-hidden": "true" });
  const cursor = h("div", { class: "heat-cursor" }, tip);
  const readout = h("p", { class: "heat-readout", "aria-live": "polite" });
  const area = h(
    "div",
    {
      class: "heat-area",
      tabindex: 0,
      role: "application",
      "aria-label": `${map.title}. Arrow keys move between cells.`,
    },
    heatImage(map.grid, map.scale),
    corners(map),
    map.marks.map((mark) => h("span", { class: "heat-mark", style: boxOf(mark, size) }, mark.text)),
    cursor,
  );
  trackCursor(area, size, (cell) => {
    const value = valueIn(map.grid, cell);
    setStyle(cursor, boxOf(cell, size));
    tip.classList.toggle("leftwards", cell.bandwidth > size.bandwidth / 2);
    fill(tip, value === null ? "unusable" : map.scale.label(value));
    fill(
      readout,
      h("strong", {}, `Bandwidth ${cell.bandwidth}, cache ${cell.cache} `),
      map.describe(cell),
    );
    onMove(cell);
  });
  return h(
    "figure",
    { class: "heat-map" },
    readout,
    h("span", { class: "heat-title upright" }, "Cache partitions"),
    ticks("bottom", size.cache),
    area,
    ticks("left", size.bandwidth),
    h("span", { class: "heat-title" }, "Bandwidth partitions"),
    legend(map),
  );
}
