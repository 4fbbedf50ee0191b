// Logarithmic colour scales that read the same under every common colour blindness.
import { change, slowdown } from "../base/format.js";
import { linear, rangeOf } from "./axes.js";
/** @import { Grid } from "../base/types.js" */
/** @import { Range } from "./axes.js" */

/**
 * @typedef {object} Scale
 * @property {Range} range
 * @property {number[][]} stops evenly spaced colours, as red, green and blue
 * @property {(value: number) => string} label
 */

/** From dark blue to yellow, brightening steadily: as in the paper, lighter is slower. */
const SLOWDOWN_STOPS = [
  [36, 30, 92],
  [48, 86, 140],
  [36, 138, 142],
  [84, 186, 116],
  [186, 218, 70],
  [254, 240, 130],
];
/** Blue for faster, through grey, to orange for slower. */
const CHANGE_STOPS = [
  [24, 88, 168],
  [130, 180, 222],
  [232, 232, 232],
  [244, 172, 96],
  [176, 72, 8],
];

/**
 * It reaches ×2 at least, so that noise on a flat profile looks flat.
 * @param {Grid} grid
 * @returns {Scale}
 */
export function slowdownScale(grid) {
  const [least, most] = rangeOf(grid.flat());
  return { range: [Math.min(least, 1), Math.max(most, 2)], stops: SLOWDOWN_STOPS, label: slowdown };
}

/**
 * Even about "no change", and reaching 5 % at least.
 * @param {Grid} ratios
 * @returns {Scale}
 */
export function changeScale(ratios) {
  const [least, most] = rangeOf([1, ...ratios.flat()]);
  const reach = Math.max(most, 1 / least, 1.05);
  return { range: [1 / reach, reach], stops: CHANGE_STOPS, label: change };
}

/**
 * Where a value lies on the scale, from 0 to 1.
 * @param {Scale} scale
 * @param {number} value
 */
export function positionOn({ range }, value) {
  return linear([Math.log(range[0]), Math.log(range[1])], [0, 1])(Math.log(value));
}

/** @param {Scale} scale @param {number} position */
export function valueAt({ range: [least, most] }, position) {
  return Number((least * (most / least) ** position).toPrecision(12));
}

/**
 * Red, green and blue.
 * @param {Scale} scale
 * @param {number} value
 */
export function colourOf(scale, value) {
  const position = positionOn(scale, value) * (scale.stops.length - 1);
  const lower = Math.max(0, Math.min(Math.floor(position), scale.stops.length - 2));
  const [from, to] = scale.stops.slice(lower);
  return from.map((channel, i) => channel + (to[i] - channel) * (position - lower));
}

/**
 * The whole scale as a CSS image.
 * @param {Scale} scale
 */
export function gradientOf({ stops }) {
  return `linear-gradient(to right, ${stops.map((stop) => `rgb(${stop})`)})`;
}
