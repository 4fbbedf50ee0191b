/* Shares the workers among searches whose length nobody knows in advance.
 *
 * A search takes a worker if one is free, and keeps it to the end. Otherwise it gets a trial on a
 * spare thread, of 50 ms and then of 500 ms of processor time. So a short search is answered at
 * once however many long ones there are. One that outlasts its trials is stopped, and starts afresh
 * when a worker is free; searches are deterministic, so it loses only that time.
 *
 * The scheduler belongs to the loop thread. */
#ifndef MMOD_JOBS_SCHEDULER_H
#define MMOD_JOBS_SCHEDULER_H

#include "jobs/helpers.h"

#include <sys/queue.h>

typedef enum {
    TIER_FIRST_TRIAL,
    TIER_SECOND_TRIAL,
    TIER_WORKER,
    TIER_COUNT,
} tier;

typedef enum {
    JOB_COMPLETED, /* `run` returned true */
    JOB_CANCELLED, /* before `run` could return true */
    JOB_REFUSED,   /* it would have had to wait, and the queue was full */
} job_ending;

typedef struct job {
    /* On a pool thread. Must return soon after `stop` is set: false asks to be run again later. */
    bool (*run)(struct job *work);
    /* On the loop, once; may free the job. */
    void (*done)(struct job *work, job_ending ending);

    /* For any thread to read. */
    atomic_bool stop;
    atomic_bool cancelled; /* the reason for `stop`, rather than the end of a trial */
    atomic_bool has_worker;

    /* The scheduler's own. */
    TAILQ_ENTRY(job) link, queue_link;
    struct scheduler *scheduler;
    uv_work_t request;
    tier tier;
    bool polled, running, queued, refused, completed;
    atomic_bool timed; /* publishes the next three */
    clockid_t cpu_clock;
    uint64_t cpu_start_ns, wall_start_ns;
} job;

TAILQ_HEAD(job_list, job);

typedef struct scheduler {
    uv_loop_t *loop;
    size_t workers, max_queued;
    struct job_list queue; /* those with a place in it, on trial or not, oldest first */
    size_t queued;
    size_t unfinished;
    struct {
        struct job_list waiting, running;
        size_t running_count;
    } tiers[TIER_COUNT];
    uv_timer_t trial_timer;
    helpers helpers;
} scheduler;

/* Pool threads that a scheduler may use at once. */
static inline size_t scheduler_threads(size_t workers)
{
    return (TIER_COUNT + 1) * workers;
}

/* False when memory runs out. */
bool scheduler_init(scheduler *made, uv_loop_t *loop, size_t workers, size_t max_queued);

/* No job may be unfinished. The scheduler must stay in place until the loop has ended. */
void scheduler_close(scheduler *closing);

/* The job needs a place in the queue only once it outlasts its first trial, so short searches are
 * served even when the queue is full. All but `run` and `done` must be zero. */
void scheduler_try(scheduler *chosen, job *work);

/* For a job that will be polled: gives it its place at once, so that it is never refused later.
 * False if the queue is full.
 */
bool scheduler_enqueue(scheduler *chosen, job *work);

/* `done` is called before these return, for a job that is not running. */
void scheduler_cancel(job *work);
void scheduler_cancel_all(scheduler *chosen);

#endif
