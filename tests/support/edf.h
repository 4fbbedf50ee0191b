/* A discrete-event simulation of preemptive EDF on one core. It never computes a utilization. */
#ifndef MMO_TEST_EDF_H
#define MMO_TEST_EDF_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int64_t execution;
    int64_t period;
    int64_t deadline;  /* of the current job, and the release of the next; starts as 0 */
    int64_t remaining; /* of the current job; starts as 0 */
} edf_task;

/* Releases all tasks at time 0, and says whether a job misses its deadline by `horizon`. */
bool edf_misses(edf_task *tasks, int count, int64_t horizon);

#endif
