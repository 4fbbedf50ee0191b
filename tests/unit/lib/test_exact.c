/* The proved front, against brute force and against facts that must hold at any size. */
#include "testing.h"

#include "support/brute.h"
#include "support/workload.h"

static void compare_with_brute_force(int samples, bool with_rules)
{
    int schedulable = 0;
    int exactly_full = 0;
    int trade_offs = 0;
    for (int seed = 0; seed < samples; seed++) {
        sample s;
        sample_draw(&s, (uint64_t)seed, with_rules);
        brute_answer truth = brute_force(&s.spec, (brute_question){0});
        mmo_result *result = solve_spec(&s.spec, (mmo_options){.explain = MMO_EXPLAIN_NONE});
        staircase front = staircase_of_front(result);
        staircase bound = staircase_of_bound(result);
        assert_seeded(seed, result->optimal && staircase_equals(&front, &truth.front));
        assert_seeded(seed, result->has_lower_bound && staircase_equals(&bound, &front));
        assert_seeded(seed, result->status == (front.count ? MMO_SCHEDULABLE : MMO_UNSCHEDULABLE));
        schedulable += front.count > 0;
        trade_offs += front.count > 1;
        exactly_full += front.count && result->front[0]->headroom == 1;
        mmo_result_destroy(result);
        sample_clear(&s);
    }
    assert_in_range(schedulable, samples / 4, samples * 9 / 10);
    assert_true(exactly_full > samples / 50 && trade_offs > samples / 50);
}

static void equals_brute_force(void **state)
{
    (void)state;
    compare_with_brute_force(5000 / THINNING, false);
}

static void equals_brute_force_under_rules(void **state)
{
    (void)state;
    compare_with_brute_force(8000 / THINNING, true);
}

static void shuffle(mmo_task *tasks, int count, uint64_t random)
{
    for (int i = count - 1; i > 0; i--) {
        int other = mmo_random_below(&random, i + 1);
        mmo_task kept = tasks[i];
        tasks[i] = tasks[other];
        tasks[other] = kept;
    }
}

static void easier_problems_never_get_worse_fronts(void **state)
{
    (void)state;
    workload w;
    workload_init(&w, (workload_kind){{4, 10, 11, 0, 0}, 6, 0.03}, 1);
    for (int seed = 0; seed < 60 / THINNING; seed++) {
        mmo_spec spec = *workload_draw(&w, 10 + (size_t)seed % 8, 0.8 + 0.2 * (seed % 8));
        spec.platform = (mmo_platform){3, 9, 10, 0, 0};
        staircase base = proved_front(&spec);
        mmo_spec easier[] = {spec, spec, spec, spec};
        easier[0].platform.cores++;
        easier[1].platform.bandwidth++;
        easier[2].platform.cache++;
        easier[3].task_count--;
        for (int i = 0; i < 4; i++) {
            staircase front = proved_front(&easier[i]);
            assert_seeded(seed, staircase_covers(&front, &base));
        }
        shuffle(w.tasks, (int)spec.task_count, (uint64_t)seed);
        staircase shuffled = proved_front(&spec);
        assert_seeded(seed, staircase_equals(&shuffled, &base));
    }
    workload_clear(&w);
}

/* Rewrites the tasks so that a hidden allocation fills every core to exactly 1. */
static mmo_cell plant(workload *w, int per_core)
{
    const uint64_t period = 1000000007;
    mmo_cell total = {0, 0};
    for (int core = 0; core < w->spec.platform.cores; core++) {
        mmo_cell cell = {1 + mmo_random_below(&w->random, 3), 0};
        cell.cache = 1 + mmo_random_below(&w->random, 3);
        total = (mmo_cell){total.bandwidth + cell.bandwidth, total.cache + cell.cache};
        uint64_t left = period;
        for (int i = 0; i < per_core; i++) {
            size_t index = (size_t)core * per_core + i;
            mmo_task *task = &w->tasks[index];
            double share = (0.3 + 0.7 * mmo_random_unit(&w->random)) / per_core;
            task->period_ns = period;
            task->wcet_ns =
                (uint64_t)(share * (double)period / mmo_profile_slowdown(task->profile, cell));
            if (i == per_core - 1)
                *task = (mmo_task){.name = task->name, .period_ns = period, .wcet_ns = left};
            left -= (uint64_t)brute_execution_ns(&w->spec, index, cell);
        }
    }
    return total;
}

/* Too large for brute force, and tight enough to need learnt weights and the later rounds. */
static void planted_allocations_are_never_refuted(void **state)
{
    (void)state;
    int on_the_front = 0;
    for (int seed = 0; seed < 200 / THINNING; seed++) {
        workload w;
        int cores = 2 + seed % 3;
        int per_core = 3 + seed % 4;
        workload_init(&w, (workload_kind){{cores, 12, 12, 0, 0}, 1 + seed % 2, 0.01},
                      (uint64_t)seed);
        const mmo_spec *spec = workload_draw(&w, (size_t)cores * per_core, 1);
        mmo_cell total = plant(&w, per_core);
        w.spec.platform = (mmo_platform){cores, total.bandwidth, total.cache, 0, 0};
        staircase front = proved_front(spec);
        assert_seeded(seed, front.count > 0);
        on_the_front +=
            front.points[0].bandwidth == total.bandwidth && front.points[0].cache == total.cache;
        workload_clear(&w);
    }
    assert_true(on_the_front > 10 / THINNING);
}

static mmo_status status_of(const uint64_t (*times)[2], size_t count, int cores)
{
    workload w;
    workload_init(&w, (workload_kind){{cores, 8, 8, 0, 0}, 1, 0}, 1);
    const mmo_spec *spec = workload_draw(&w, count, 1);
    for (size_t i = 0; i < count; i++)
        w.tasks[i] =
            (mmo_task){.name = w.names[i], .wcet_ns = times[i][0], .period_ns = times[i][1]};
    mmo_result *result = solve_spec(spec, (mmo_options){0});
    mmo_status status = result->status;
    mmo_result_destroy(result);
    workload_clear(&w);
    return status;
}

static void verdicts_are_exact_at_the_limit(void **state)
{
    (void)state;
    const uint64_t thirds[][2] = {{1000, 3000}, {2000, 6000}, {3000, 9000}};
    const uint64_t one_more[][2] = {{1000, 3000}, {2000, 6000}, {3001, 9000}};
    const uint64_t barely_over[][2] = {{999999999, 1000000000}, {1, 999999999}};
    const uint64_t barely_under[][2] = {{999999999, 1000000000}, {1, 1000000001}};
    assert_int_equal(status_of(thirds, 3, 1), MMO_SCHEDULABLE);
    assert_int_equal(status_of(one_more, 3, 1), MMO_UNSCHEDULABLE);
    assert_int_equal(status_of(barely_over, 2, 1), MMO_UNSCHEDULABLE);
    assert_int_equal(status_of(barely_under, 2, 1), MMO_SCHEDULABLE);
}

/* Floating point cannot tell these apart, and trying all their packings would never end. */
static void many_small_tasks_just_over_the_limit_are_refuted(void **state)
{
    (void)state;
    uint64_t times[60][2];
    for (uint64_t i = 0; i < 60; i++) {
        uint64_t step = i / 2 + 1;
        times[i][0] = UINT64_C(1000000000000) * (i % 2 ? 100 + step : 100 - step);
        times[i][1] = UINT64_C(1500000000000000);
    }
    assert_int_equal(status_of((const uint64_t(*)[2])times, 60, 4), MMO_SCHEDULABLE);
    times[17][0]++;
    assert_int_equal(status_of((const uint64_t(*)[2])times, 60, 4), MMO_UNSCHEDULABLE);
}

static void prefers_room_on_the_fullest_core(void **state)
{
    (void)state;
    mmo_task tasks[6];
    static const char *const names[] = {"a", "b", "c", "d", "e", "f"};
    for (int i = 0; i < 6; i++)
        tasks[i] = (mmo_task){.name = names[i], .wcet_ns = 20, .period_ns = 100};
    mmo_spec spec = {.platform = {4, 4, 4, 0, 0}, .tasks = tasks, .task_count = 6};
    mmo_result *result = solve_spec(&spec, (mmo_options){0});
    assert_int_equal(result->front_count, 1);
    assert_int_equal(result->front[0]->total.cache, 2);
    assert_float_equal(result->front[0]->headroom, 1 / 0.6, 1e-6);
    mmo_result_destroy(result);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_brute_force),
        cmocka_unit_test(equals_brute_force_under_rules),
        cmocka_unit_test(easier_problems_never_get_worse_fronts),
        cmocka_unit_test(planted_allocations_are_never_refuted),
        cmocka_unit_test(verdicts_are_exact_at_the_limit),
        cmocka_unit_test(prefers_room_on_the_fullest_core),
        cmocka_unit_test(many_small_tasks_just_over_the_limit_are_refuted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
