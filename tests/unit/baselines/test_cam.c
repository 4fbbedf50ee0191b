#include <mmo/mmo.h>
#include <stdio.h>
#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum {
    SIDE = 6,
    TASKS = 8
};

/* Even tasks want only bandwidth and odd ones only cache, and each kind fills one core exactly,
 * with all but one partition. So a core of mixed tasks is overloaded, and only clustering succeeds.
 */
typedef struct {
    mmo_profile *profiles[2];
    char names[TASKS][16];
    mmo_task tasks[TASKS];
    mmo_spec spec;
    mmo_result *result;
} fixture;

static int set_up(void **state)
{
    static fixture f;
    f = (fixture){.spec = {.platform = {.cores = 3, .bandwidth = SIDE, .cache = SIDE},
                           .tasks = f.tasks,
                           .task_count = TASKS}};
    for (int kind = 0; kind < 2; kind++) {
        uint64_t ticks[SIDE * SIDE];
        for (int cell = 0; cell < SIDE * SIDE; cell++)
            ticks[cell] = (kind ? cell % SIDE : cell / SIDE) >= SIDE - 2 ? 1 : 3;
        mmo_grid grid = {.size = {SIDE, SIDE}, .ticks = ticks};
        assert_int_equal(mmo_profile_create(&grid, &f.profiles[kind], NULL), MMO_OK);
    }
    for (int i = 0; i < TASKS; i++) {
        snprintf(f.names[i], sizeof f.names[i], "t%d", i);
        f.tasks[i] = (mmo_task){
            .name = f.names[i], .profile = f.profiles[i % 2], .period_ns = 400, .wcet_ns = 100};
    }
    *state = &f;
    return 0;
}

static int tear_down(void **state)
{
    fixture *f = *state;
    mmo_result_destroy(f->result);
    mmo_profile_release(f->profiles[0]);
    mmo_profile_release(f->profiles[1]);
    return 0;
}

static mmo_code run_cam(fixture *f, mmo_options options)
{
    mmo_problem *problem;
    assert_int_equal(mmo_problem_create(&f->spec, &problem, NULL), MMO_OK);
    mmo_result_destroy(f->result);
    f->result = NULL;
    options.solver = "cam";
    mmo_code code = mmo_solve(problem, &options, &f->result, NULL);
    mmo_problem_destroy(problem);
    return code;
}

static const int *placement(fixture *f, uint64_t seed)
{
    assert_int_equal(run_cam(f, (mmo_options){.seed = seed}), MMO_OK);
    assert_int_equal(f->result->front_count, 1);
    return f->result->front[0]->core_of;
}

static void tasks_with_like_needs_share_a_core(void **state)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        const int *core_of = placement(*state, seed);
        for (int i = 0; i < TASKS; i++)
            assert_int_equal(core_of[i] == core_of[0], i % 2 == 0);
    }
}

static void pins_choose_which_cores_are_used(void **state)
{
    fixture *f = *state;
    f->tasks[4].cores = (const int[]){2};
    f->tasks[4].core_count = 1;
    assert_int_equal(placement(f, 0)[0], 2);
}

static void together_and_apart_outrank_the_clusters(void **state)
{
    fixture *f = *state;
    for (int i = 0; i < TASKS; i++)
        f->tasks[i].wcet_ns = 10;
    const mmo_group together[] = {{(const size_t[]){0, 1}, 2}, {(const size_t[]){3, 1}, 2}};
    const mmo_group apart[] = {{(const size_t[]){0, 2, 5}, 3}, {(const size_t[]){0, 3}, 2}};
    f->spec.rules =
        (mmo_rules){.together = together, .together_count = 2, .apart = apart, .apart_count = 1};
    const int *core_of = placement(f, 0);
    assert_true(core_of[0] == core_of[1] && core_of[0] == core_of[3]);
    assert_int_equal(1 << core_of[0] | 1 << core_of[2] | 1 << core_of[5], 7);

    f->spec.rules.apart_count = 2;
    assert_int_equal(run_cam(f, (mmo_options){0}), MMO_OK);
    assert_int_equal(f->result->status, MMO_UNKNOWN);
}

static void the_same_seed_gives_the_same_allocation(void **state)
{
    fixture *f = *state;
    for (int i = 0; i < TASKS; i++)
        f->tasks[i].wcet_ns = 20 + 7 * (uint64_t)i;
    int first[TASKS];
    memcpy(first, placement(f, 5), sizeof first);
    assert_memory_equal(placement(f, 5), first, sizeof first);
}

static void it_stops_when_told_to(void **state)
{
    fixture *f = *state;
    atomic_bool cancel = true;
    assert_int_equal(run_cam(f, (mmo_options){.cancel = &cancel}), MMO_OK);
    assert_true(f->result->stats.cancelled && f->result->stats.steps == 0);
    assert_int_equal(run_cam(f, (mmo_options){.time_limit_ns = 1}), MMO_OK);
    assert_true(f->result->stats.timed_out && f->result->stats.steps == 0);
}

static void every_memory_limit_gives_an_answer_or_a_refusal(void **state)
{
    fixture *f = *state;
    f->spec.rules = (mmo_rules){.apart = &(mmo_group){(const size_t[]){0, 1}, 2}, .apart_count = 1};
    mmo_options options = {.memory_limit = 1};
    for (mmo_code code; (code = run_cam(f, options)) != MMO_OK; options.memory_limit += 32)
        assert_int_equal(code, MMO_TOO_LARGE);
    assert_true(options.memory_limit > 1000);
    assert_int_equal(f->result->front_count, 1);
}

#define WITH_FIXTURE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_FIXTURE(tasks_with_like_needs_share_a_core),
        WITH_FIXTURE(pins_choose_which_cores_are_used),
        WITH_FIXTURE(together_and_apart_outrank_the_clusters),
        WITH_FIXTURE(the_same_seed_gives_the_same_allocation),
        WITH_FIXTURE(it_stops_when_told_to),
        WITH_FIXTURE(every_memory_limit_gives_an_answer_or_a_refusal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
