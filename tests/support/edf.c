#include "support/edf.h"

#include <stddef.h>

static bool release_jobs(edf_task *tasks, int count, int64_t now)
{
    for (edf_task *task = tasks; task < tasks + count; task++) {
        if (task->deadline != now)
            continue;
        if (task->remaining > 0)
            return false;
        task->remaining = task->execution;
        task->deadline += task->period;
    }
    return true;
}

/* Runs the most urgent job until it ends or another is released, and returns that time. */
static int64_t run_to_next_event(edf_task *tasks, int count, int64_t now)
{
    edf_task *running = NULL;
    int64_t next = INT64_MAX;
    for (edf_task *task = tasks; task < tasks + count; task++) {
        next = task->deadline < next ? task->deadline : next;
        if (task->remaining > 0 && (!running || task->deadline < running->deadline))
            running = task;
    }
    if (!running)
        return next;
    next = now + running->remaining < next ? now + running->remaining : next;
    running->remaining -= next - now;
    return next;
}

bool edf_misses(edf_task *tasks, int count, int64_t horizon)
{
    for (int64_t now = 0; now <= horizon; now = run_to_next_event(tasks, count, now)) {
        if (!release_jobs(tasks, count, now))
            return true;
    }
    return false;
}
