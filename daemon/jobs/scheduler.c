#include "jobs/scheduler.h"

#include "base/clock.h"

#include <pthread.h>

enum {
    TRIAL_CHECK_MS = 4
};

/* In processor time. Polled jobs come in batches, whose first trials others may have to sit out. */
enum {
    SHORT_MS = 10,
    POLLED_FIRST_TRIAL_MS = SHORT_MS,
    FIRST_TRIAL_MS = 50,
    SECOND_TRIAL_MS = 500
};

static void dispatch(scheduler *self);

bool scheduler_init(scheduler *made, uv_loop_t *loop, size_t workers, size_t max_queued)
{
    *made = (scheduler){.loop = loop, .workers = workers, .max_queued = max_queued};
    if (!helpers_init(&made->helpers, loop, workers))
        return false;
    TAILQ_INIT(&made->queue);
    for (int level = 0; level < TIER_COUNT; level++) {
        TAILQ_INIT(&made->tiers[level].waiting);
        TAILQ_INIT(&made->tiers[level].running);
    }
    uv_timer_init(loop, &made->trial_timer);
    made->trial_timer.data = made;
    return true;
}

void scheduler_close(scheduler *closing)
{
    uv_close((uv_handle_t *)&closing->trial_timer, NULL);
    helpers_close(&closing->helpers);
}

static bool has_free_thread(const scheduler *self, tier level)
{
    return self->tiers[level].running_count < self->workers;
}

static bool join_queue(job *work)
{
    scheduler *self = work->scheduler;
    if (!work->queued && self->queued < self->max_queued) {
        work->queued = true;
        self->queued++;
        TAILQ_INSERT_TAIL(&self->queue, work, queue_link);
    }
    return work->queued;
}

static void leave_queue(job *work)
{
    if (!work->queued)
        return;
    TAILQ_REMOVE(&work->scheduler->queue, work, queue_link);
    work->scheduler->queued--;
    work->queued = false;
}

static void take_thread(job *work, tier level)
{
    scheduler *self = work->scheduler;
    work->tier = level;
    work->running = true;
    TAILQ_INSERT_TAIL(&self->tiers[level].running, work, link);
    self->tiers[level].running_count++;
    if (level == TIER_WORKER) {
        leave_queue(work);
        work->has_worker = true;
    }
}

static void give_up_thread(job *work)
{
    scheduler *self = work->scheduler;
    TAILQ_REMOVE(&self->tiers[work->tier].running, work, link);
    self->tiers[work->tier].running_count--;
    work->running = false;
}

static void promote(job *work, tier level)
{
    give_up_thread(work);
    take_thread(work, level);
}

static void finish(job *work, job_ending ending)
{
    leave_queue(work);
    work->scheduler->unfinished--;
    work->done(work, ending);
}

static uint64_t read_clock(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static void run(uv_work_t *request)
{
    job *work = request->data;
    if (!work->has_worker) {
        pthread_getcpuclockid(pthread_self(), &work->cpu_clock);
        work->cpu_start_ns = read_clock(work->cpu_clock);
        work->wall_start_ns = uv_hrtime();
        work->timed = true;
    }
    work->completed = work->run(work);
}

static void after_run(uv_work_t *request, int status)
{
    (void)status;
    job *work = request->data;
    scheduler *self = work->scheduler;
    give_up_thread(work);
    if (work->completed) {
        finish(work, JOB_COMPLETED);
    } else if (work->cancelled || work->refused) {
        finish(work, work->cancelled ? JOB_CANCELLED : JOB_REFUSED);
    } else {
        /* Newest first, or a search of 20 ms would sit out the trials of a whole batch of long
         * ones. */
        work->tier += work->tier < TIER_WORKER;
        TAILQ_INSERT_HEAD(&self->tiers[work->tier].waiting, work, link);
    }
    dispatch(self);
}

/* Processor time, so that a crowded machine does not make a short search look long. A solver that
 * only waits for a child process uses none, and is caught by the wall clock instead. */
static bool has_outlasted(job *work, uint64_t allowed_ms)
{
    return work->timed &&
           (read_clock(work->cpu_clock) - work->cpu_start_ns > allowed_ms * NS_PER_MS ||
            uv_hrtime() - work->wall_start_ns > (4 * allowed_ms + 200) * NS_PER_MS);
}

static uint64_t trial_ms(const job *work)
{
    if (work->tier == TIER_SECOND_TRIAL)
        return SECOND_TRIAL_MS;
    return work->polled ? POLLED_FIRST_TRIAL_MS : FIRST_TRIAL_MS;
}

/* Joining the queue early gives a job the chance to move up without starting afresh. */
static void review_trial(job *work)
{
    if (work->stop || !has_outlasted(work, SHORT_MS))
        return;
    join_queue(work);
    if (has_free_thread(work->scheduler, TIER_WORKER)) {
        promote(work, TIER_WORKER);
    } else if (has_outlasted(work, work->queued ? trial_ms(work) : FIRST_TRIAL_MS)) {
        work->refused = !work->queued;
        work->stop = true;
    }
}

static void review_trials(uv_timer_t *timer)
{
    scheduler *self = timer->data;
    bool any = false;
    for (int level = TIER_SECOND_TRIAL; level >= 0; level--) {
        job *next;
        for (job *work = TAILQ_FIRST(&self->tiers[level].running); work; work = next) {
            next = TAILQ_NEXT(work, link);
            review_trial(work);
            any = true;
        }
    }
    if (!any)
        uv_timer_stop(timer);
    dispatch(self);
}

static void start(job *work, tier level)
{
    scheduler *self = work->scheduler;
    TAILQ_REMOVE(&self->tiers[work->tier].waiting, work, link);
    work->stop = false;
    work->timed = false;
    take_thread(work, level);
    uv_queue_work(self->loop, &work->request, run, after_run);
    if (level != TIER_WORKER && !uv_is_active((uv_handle_t *)&self->trial_timer))
        uv_timer_start(&self->trial_timer, review_trials, TRIAL_CHECK_MS, TRIAL_CHECK_MS);
}

/* The head of the queue, passing over a job whose trial is being stopped. */
static job *next_for_worker(scheduler *self)
{
    job *work = TAILQ_FIRST(&self->queue);
    while (work && work->running && work->stop)
        work = TAILQ_NEXT(work, queue_link);
    return work;
}

static job *next_for_second_trial(scheduler *self)
{
    if (!TAILQ_EMPTY(&self->tiers[TIER_SECOND_TRIAL].waiting))
        return TAILQ_FIRST(&self->tiers[TIER_SECOND_TRIAL].waiting);
    job *work = TAILQ_FIRST(&self->tiers[TIER_FIRST_TRIAL].running);
    while (work && (!work->queued || work->stop))
        work = TAILQ_NEXT(work, link);
    return work;
}

static job *next_for(scheduler *self, tier level)
{
    job *work = level == TIER_WORKER         ? next_for_worker(self)
                : level == TIER_SECOND_TRIAL ? next_for_second_trial(self)
                                             : NULL;
    return work ? work : TAILQ_FIRST(&self->tiers[TIER_FIRST_TRIAL].waiting);
}

static void dispatch(scheduler *self)
{
    size_t busy = 0;
    for (int level = TIER_WORKER; level >= 0; level--) {
        job *work;
        while (has_free_thread(self, level) && (work = next_for(self, level)))
            if (work->running)
                promote(work, level);
            else
                start(work, level);
        busy += self->tiers[level].running_count;
    }
    helpers_allow(&self->helpers, busy < self->workers ? self->workers - busy : 0);
}

/* A client that is waiting on its connection goes ahead of jobs that will be polled. */
static void await_first_trial(job *work)
{
    struct job_list *waiting = &work->scheduler->tiers[TIER_FIRST_TRIAL].waiting;
    job *ahead = TAILQ_LAST(waiting, job_list);
    while (ahead && ahead->polled && !work->polled)
        ahead = TAILQ_PREV(ahead, job_list, link);
    if (ahead)
        TAILQ_INSERT_AFTER(waiting, ahead, work, link);
    else
        TAILQ_INSERT_HEAD(waiting, work, link);
}

void scheduler_try(scheduler *chosen, job *work)
{
    work->scheduler = chosen;
    work->request.data = work;
    chosen->unfinished++;
    await_first_trial(work);
    dispatch(chosen);
}

bool scheduler_enqueue(scheduler *chosen, job *work)
{
    work->scheduler = chosen;
    work->polled = true;
    if (!join_queue(work))
        return false;
    scheduler_try(chosen, work);
    return true;
}

void scheduler_cancel(job *work)
{
    work->cancelled = true;
    work->stop = true;
    if (work->running)
        return;
    TAILQ_REMOVE(&work->scheduler->tiers[work->tier].waiting, work, link);
    finish(work, JOB_CANCELLED);
}

void scheduler_cancel_all(scheduler *chosen)
{
    for (int level = 0; level < TIER_COUNT; level++) {
        job *work;
        while ((work = TAILQ_FIRST(&chosen->tiers[level].waiting)))
            scheduler_cancel(work);
        for (work = TAILQ_FIRST(&chosen->tiers[level].running); work; work = TAILQ_NEXT(work, link))
            scheduler_cancel(work);
    }
}
