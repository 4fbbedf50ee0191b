/* What MMO knows of each task: its value, and its size at each cell. */
#ifndef MMO_HEURISTIC_SIZES_H
#define MMO_HEURISTIC_SIZES_H

#include "core/run.h"
#include "core/tiles.h"

typedef struct {
    /* Reference utilizations in a unit that makes them whole numbers with a sum below 2^53, so that
     * they add up exactly in any order. */
    double *values;
    double total_value;
    mmo_table sizes; /* ⌈γ × U / cap⌉, exactly; infinite above γ or where unusable */
    double *loads;   /* U / cap, [cell][task]; infinite where unusable */
} mmo_sizes;

/* False when the run stops or memory is refused. */
bool mmo_sizes_build(mmo_sizes *sizes, mmo_run *run, int gamma);

#endif
