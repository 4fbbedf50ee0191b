/* The tuned MMO against the plain transcription of the paper. */
#include "testing.h"

#include "support/brute.h"
#include "support/plain_mmo.h"
#include "support/workload.h"

static staircase heuristic_front(const mmo_spec *spec, int gamma)
{
    mmo_result *result = solve_spec(spec, (mmo_options){.solver = "mmo", .gamma = gamma});
    staircase front = staircase_of_front(result);
    assert_false(result->optimal);
    assert_int_equal(result->status, front.count ? MMO_SCHEDULABLE : MMO_UNKNOWN);
    mmo_result_destroy(result);
    return front;
}

static void assert_as_plain(int seed, const mmo_spec *spec, int gamma, int *points)
{
    mmo_problem *problem = problem_of(spec);
    staircase plain = plain_mmo(problem, gamma);
    staircase tuned = heuristic_front(spec, gamma);
    assert_seeded(seed, staircase_equals(&tuned, &plain));
    *points += plain.count;
    mmo_problem_destroy(problem);
}

static void equals_the_plain_transcription(void **state)
{
    (void)state;
    static const int gammas[] = {1000, 37, 100, 257};
    int points = 0;
    for (int seed = 0; seed < 240 / THINNING; seed++) {
        workload w;
        mmo_platform platform = {1 + seed % 5, 5 + seed % 4, 4 + seed % 7, 0, 0};
        workload_init(&w, (workload_kind){platform, 1 + seed % 9, 0.02 * (seed % 3)},
                      (uint64_t)seed);
        double load = platform.cores * (0.25 + 0.05 * (seed % 11));
        assert_as_plain(seed, workload_draw(&w, 6 + (size_t)seed % 13, load), gammas[seed % 4],
                        &points);
        workload_clear(&w);
    }
    assert_true(points > 200 / THINNING);
}

static void equals_it_on_the_papers_shape(void **state)
{
    (void)state;
    workload w;
    workload_init(&w, (workload_kind){{4, 15, 16, 0, 0}, WORKLOAD_PROFILES, 0.005}, 1);
    int points = 0;
    assert_as_plain(0, workload_draw(&w, 20, 2.2), MMO_DEFAULT_GAMMA / THINNING, &points);
    assert_as_plain(1, workload_draw(&w, 70, 1.6), 200, &points);
    assert_true(points > 4);
    workload_clear(&w);
}

static void honours_caps_margins_and_minimums(void **state)
{
    (void)state;
    int optimal = 0;
    int samples = 1000 / THINNING;
    for (int seed = 0; seed < samples; seed++) {
        sample s;
        sample_draw(&s, (uint64_t)seed, true);
        s.spec.rules.together_count = s.spec.rules.apart_count = 0;
        for (size_t task = 0; task < s.spec.task_count; task++)
            s.tasks[task].core_count = 0;
        staircase truth = brute_force(&s.spec, (brute_question){0}).front;
        staircase front = heuristic_front(&s.spec, 0);
        assert_seeded(seed, staircase_covers(&truth, &front));
        optimal += staircase_equals(&truth, &front);
        sample_clear(&s);
    }
    assert_true(optimal > samples * 8 / 10);
}

static void sizes_round_up_exactly(void **state)
{
    (void)state;
    /* In doubles, 0.07 × 100 is just above 7. */
    mmo_task tasks[] = {{.name = "a", .wcet_ns = 7, .period_ns = 100},
                        {.name = "b", .wcet_ns = 9300000000, .period_ns = 10000000000}};
    mmo_spec spec = {.platform = {1, 1, 1, 0, 0}, .tasks = tasks, .task_count = 2};
    assert_int_equal(heuristic_front(&spec, 100).count, 1);
    tasks[1].wcet_ns++;
    assert_int_equal(heuristic_front(&spec, 100).count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equals_the_plain_transcription),
        cmocka_unit_test(equals_it_on_the_papers_shape),
        cmocka_unit_test(honours_caps_margins_and_minimums),
        cmocka_unit_test(sizes_round_up_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
