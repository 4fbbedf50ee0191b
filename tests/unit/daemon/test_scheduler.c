#include "jobs/scheduler.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

/* Sleeps until it is released or stopped, like a solver that waits for its child process. */
typedef struct {
    job job;
    atomic_bool released;
    atomic_int runs;
    bool ended;
    job_ending ending;
} mock;

typedef struct {
    uv_loop_t loop;
    scheduler scheduler;
    mock jobs[5];
} bench;

static bool run(job *work)
{
    mock *self = (mock *)work;
    self->runs++;
    while (!self->released && !work->stop)
        uv_sleep(1);
    return self->released;
}

static void done(job *work, job_ending ending)
{
    mock *self = (mock *)work;
    assert_false(self->ended);
    self->ended = true;
    self->ending = ending;
}

static job_ending ending_of(bench *on, const mock *self)
{
    while (!self->ended)
        uv_run(&on->loop, UV_RUN_ONCE);
    return self->ending;
}

/* One worker, held by jobs[0], and two places in the queue. */
static int set_up(void **state)
{
    bench *on = *state = calloc(1, sizeof *on);
    if (!on || uv_loop_init(&on->loop) || !scheduler_init(&on->scheduler, &on->loop, 1, 2))
        return -1;
    for (size_t i = 0; i < sizeof on->jobs / sizeof *on->jobs; i++)
        on->jobs[i].job = (job){.run = run, .done = done};
    scheduler_try(&on->scheduler, &on->jobs[0].job);
    return 0;
}

static int tear_down(void **state)
{
    bench *on = *state;
    scheduler_cancel_all(&on->scheduler);
    while (on->scheduler.unfinished)
        uv_run(&on->loop, UV_RUN_ONCE);
    scheduler_close(&on->scheduler);
    uv_run(&on->loop, UV_RUN_DEFAULT);
    int failed = uv_loop_close(&on->loop) || on->scheduler.queued;
    free(on);
    return failed;
}

static void a_full_queue_refuses_long_jobs_and_serves_short_ones(void **state)
{
    bench *on = *state;
    assert_true(scheduler_enqueue(&on->scheduler, &on->jobs[1].job));
    assert_true(scheduler_enqueue(&on->scheduler, &on->jobs[2].job));
    assert_false(scheduler_enqueue(&on->scheduler, &on->jobs[3].job));
    scheduler_try(&on->scheduler, &on->jobs[3].job);
    assert_int_equal(ending_of(on, &on->jobs[3]), JOB_REFUSED);

    on->jobs[3] = (mock){.job = {.run = run, .done = done}, .released = true};
    scheduler_try(&on->scheduler, &on->jobs[3].job);
    assert_int_equal(ending_of(on, &on->jobs[3]), JOB_COMPLETED);
    assert_false(on->jobs[0].ended || on->jobs[1].ended || on->jobs[2].ended);
}

static void a_job_past_its_trial_starts_afresh_in_its_turn(void **state)
{
    bench *on = *state;
    scheduler_try(&on->scheduler, &on->jobs[1].job);
    scheduler_try(&on->scheduler, &on->jobs[2].job);
    while (on->jobs[2].job.running)
        uv_run(&on->loop, UV_RUN_ONCE);
    on->jobs[0].released = true;
    assert_int_equal(ending_of(on, &on->jobs[0]), JOB_COMPLETED);
    while (!on->jobs[1].job.has_worker && !on->jobs[2].job.has_worker)
        uv_run(&on->loop, UV_RUN_ONCE);
    assert_true(on->jobs[1].job.has_worker);
    on->jobs[1].released = on->jobs[2].released = true;
    assert_int_equal(ending_of(on, &on->jobs[2]), JOB_COMPLETED);
    assert_int_equal(on->jobs[2].runs, 2);
}

static void a_waiting_job_is_cancelled_at_once(void **state)
{
    bench *on = *state;
    for (int i = 1; i < 4; i++)
        scheduler_try(&on->scheduler, &on->jobs[i].job);
    scheduler_cancel(&on->jobs[3].job);
    assert_true(on->jobs[3].ended);
    assert_int_equal(on->jobs[3].ending, JOB_CANCELLED);
    assert_int_equal(on->jobs[3].runs, 0);
}

static void a_batch_of_long_jobs_does_not_delay_the_trials_of_a_later_one(void **state)
{
    bench *on = *state;
    on->scheduler.max_queued = 4;
    for (int i = 1; i < 4; i++)
        assert_true(scheduler_enqueue(&on->scheduler, &on->jobs[i].job));
    scheduler_try(&on->scheduler, &on->jobs[4].job);
    scheduler_cancel(&on->jobs[2].job);
    assert_int_equal(ending_of(on, &on->jobs[2]), JOB_CANCELLED);
    assert_true(on->jobs[4].job.running && !on->jobs[3].job.running);

    while (on->jobs[3].job.tier == TIER_FIRST_TRIAL)
        uv_run(&on->loop, UV_RUN_ONCE);
    scheduler_cancel(&on->jobs[1].job);
    assert_int_equal(ending_of(on, &on->jobs[1]), JOB_CANCELLED);
    assert_true(on->jobs[3].job.running);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_full_queue_refuses_long_jobs_and_serves_short_ones,
                                        set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_job_past_its_trial_starts_afresh_in_its_turn, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(
            a_batch_of_long_jobs_does_not_delay_the_trials_of_a_later_one, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_waiting_job_is_cancelled_at_once, set_up, tear_down),
    };
    setenv("UV_THREADPOOL_SIZE", "4", 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
