/* A lane runs work on the libuv pool, in order of arrival and on a bounded number of threads.
 * The pool has a thread for every place in every lane, so no lane can hold up another.
 * Lanes belong to the loop thread. */
#ifndef MMOD_JOBS_LANE_H
#define MMOD_JOBS_LANE_H

#include <sys/queue.h>
#include <uv.h>

typedef struct lane_work {
    void (*run)(struct lane_work *work);  /* on a pool thread */
    void (*done)(struct lane_work *work); /* then on the loop; may free the work */

    STAILQ_ENTRY(lane_work) link;
    struct lane *lane;
    uv_work_t request;
} lane_work;

typedef struct lane {
    uv_loop_t *loop;
    size_t width, running;
    STAILQ_HEAD(, lane_work) waiting;
} lane;

void lane_init(lane *made, uv_loop_t *loop, size_t width);
void lane_submit(lane *chosen, lane_work *work);

#endif
