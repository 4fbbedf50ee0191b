/* The paper's inner layer (Algorithm 2): the 0-1 knapsack that fills one core. */
#ifndef MMO_HEURISTIC_KNAPSACK_H
#define MMO_HEURISTIC_KNAPSACK_H

#include "core/run.h"
#include "kernels/kernels.h"

typedef struct {
    int task;
    int size;     /* 1 to the capacity */
    double value; /* a positive whole number; all of them sum to less than 2^53 */
} mmo_knapsack_item;

typedef struct {
    mmo_run *run;
    const mmo_kernels *kernels;
    int capacity;
    size_t words; /* in a set of tasks */
    int entries;  /* filled since the last look at the clock */
    double *row;
    uint8_t *took;
    size_t took_bytes;
    mmo_knapsack_item *open; /* the items that the bound could not settle */
} mmo_knapsack;

/* Memory comes from the run, and a refusal shows in mmo_run_failure. */
void mmo_knapsack_init(mmo_knapsack *knapsack, mmo_run *run, int capacity, size_t tasks);

/* Finds the most valuable items that fit, provided that they are worth more than `floor`. Returns
 * their value and makes `chosen` the set of their tasks. Otherwise, or
 * when the run stops, returns -1 and leaves `chosen` undefined. `rate` is a guess at the value of a
 * unit of capacity: any that is not negative gives the right answer, and a good one gives it fast.
 */
double mmo_knapsack_solve(mmo_knapsack *knapsack, const mmo_knapsack_item *items, int count,
                          double rate, double floor, uint64_t *chosen);

#endif
