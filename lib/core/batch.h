/* A search's side of the crew: a batch of independent jobs, shared with whoever comes to help. */
#ifndef MMO_CORE_BATCH_H
#define MMO_CORE_BATCH_H

#include "core/run.h"

enum {
    MMO_BATCH_JOBS = 64
};

/* Does job `index`, writing only to that job's own output. On the searching thread `leave` is NULL.
 * On a helper's it is not, and the job returns false to hand itself back undone. */
typedef bool mmo_job_function(void *context, int index, const atomic_bool *leave);

/* Does up to MMO_BATCH_JOBS jobs, with at most `helpers` other threads at a time, and returns once
 * each has been done and no helper is left inside. Jobs must end soon after the run stops. */
void mmo_batch_run(mmo_run *run, int count, int helpers, mmo_job_function *job, void *context);

#endif
