/* The paper's calibration: with the whole cache, raise the budget a partition at a time until a
 * workload's time settles. The largest such budget is the most that is worth handing out. */
#ifndef AGENT_CALIBRATION_H
#define AGENT_CALIBRATION_H

#include "sweep/rig.h"

/* A workload that is bound by its budget gains 1/b from one more partition, which is under 5 % from
 * b = 20 on although it has not settled at all. So several further steps must agree. */
#define CONFIRMING_STEPS 3

typedef struct {
    mmo_cell first;
    int most_bandwidth;
    double tolerance; /* 0.05 for 5 % */
} calibration_plan;

/* Prints each step. `*settled` is the least bandwidth whose time and the next CONFIRMING_STEPS lie
 * within the tolerance, or 0 if the steps, or the back end's range, run out first. */
mmo_code calibrate(rig *r, const workload *w, const calibration_plan *plan, int *settled,
                   mmo_error *error);

#endif
