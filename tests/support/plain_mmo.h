/* Algorithms 1 and 2 of the paper, written as printed: the reference for the tuned MMO, and the
 * baseline of the benchmarks. */
#ifndef MMO_TEST_PLAIN_MMO_H
#define MMO_TEST_PLAIN_MMO_H

#include "support/staircase.h"

/* Aborts when memory runs out. Knows no rules. */
staircase plain_mmo(const mmo_problem *problem, int gamma);

/* Algorithm 2's table and backtracking. `table` holds (count + 1) × (gamma + 1) entries. */
void plain_knapsack(int count, const int *sizes, const double *values, int gamma, double *table,
                    bool *chosen);

#endif
