/* Random utilizations with a given sum, uniform over all that the per-task bounds allow. */
#ifndef MMO_STUDY_SIMPLEX_H
#define MMO_STUDY_SIMPLEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Draws `shares` uniformly from { x : Σ x[i] = total, 0 ≤ x[i] ≤ bounds[i] }, the distribution that
 * the paper takes from DRS, in about count^1.5 steps. `random` is a seed, and is advanced. The sum
 * is right to within rounding. Returns false when no such point exists. */
bool simplex_draw(uint64_t *random, double total, const double *bounds, size_t count,
                  double *shares);

#endif
