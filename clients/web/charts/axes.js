// Scales and ticks.

/** @typedef {[least: number, most: number]} Range */

/**
 * At most about `wanted` round whole numbers within a range.
 * @param {Range} range
 * @param {number} wanted
 */
export function wholeTicks([least, most], wanted) {
  const steps = [1, 2, 4, 8, 16, 32, 64];
  const step = steps.find((size) => (most - least) / size <= wanted) ?? 128;
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, i) => (first + i) * step);
}

/**
 * Maps one range onto another.
 * @param {Range} from
 * @param {Range} to
 */
export function linear([a, b], [c, d]) {
  return (/** @type {number} */ value) => c + ((value - a) / (b - a || 1)) * (d - c);
}

/**
 * The range of the values that are there.
 * @param {(number | null)[]} values
 * @returns {Range}
 */
export function rangeOf(values) {
  const present = values.filter((value) => value !== null);
  return [
    present.reduce((a, b) => Math.min(a, b), Infinity),
    present.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}
