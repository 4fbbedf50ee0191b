#include "backends/cache_model.h"
#include "core/random.h"
#include "fixture.h"

#include <math.h>

static void every_size_gets_its_exact_capacity(void **state)
{
    (void)state;
    for (uint64_t k = 1; k <= 16; k++) {
        cache_shape shape = cache_shape_of(k * 1024, 16);
        assert_int_equal(shape.sets * shape.ways, k * 1024);
        assert_int_equal(__builtin_popcountll(shape.sets), 1);
        assert_in_range(shape.ways, 16, __builtin_popcountll(k) == 1 ? 16 : 31);
    }
}

static void counts_are_found_by_name_and_added(void **state)
{
    (void)state;
    const char *text = "cmd: echo\nsummary: 9\nevents: Ir I1mr ILmr Dr D1mr DLmr Dw D1mw DLmw \n"
                       "fn=main\n1 2 3\nsummary: 1000 30 3 400 200 20 100 100 10\n";
    cache_counts counts = {0};
    assert_succeeds(cache_counts_add(text, &counts, &fault));
    assert_succeeds(cache_counts_add(text, &counts, &fault));
    assert_int_equal(counts.instructions, 2000);
    assert_int_equal(counts.l1_misses, 660);
    assert_int_equal(counts.refills, 66);
    assert_fails_with(cache_counts_add("\nevents: Ir\nsummary: 5\n", &counts, &fault), "lacks");
    assert_fails_with(
        cache_counts_add("\nevents: Ir I1mr ILmr D1mr DLmr D1mw DLmw\nsummary: 1 2 3 4 5 6 7",
                         &counts, &fault),
        "cut short");
}

static void the_model_gives_its_documented_values(void **state)
{
    (void)state;
    /* Unregulated: 600 + 10 × 10 + 5 × 60 = 1000 ns, with a refill every 200 ns. */
    cache_counts counts = {600, 15, 5};
    timing_model model = {1, 10, 60, 0};
    assert_float_equal(modelled_ns(&model, &counts, 0.01), 1000, 1e-3);
    assert_float_equal(modelled_ns(&model, &counts, 0.001), 5000, 1e-3);
    model.burstiness = 0.5;
    assert_float_equal(modelled_ns(&model, &counts, 0.005), (1000 + 500 * exp(-1)), 1e-3);
    counts.refills = 0;
    assert_float_equal(modelled_ns(&model, &counts, 0.001), 750, 1e-3);
}

static void more_budget_is_never_slower_and_never_overspent(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 500; trial++) {
        uint64_t refills = (uint64_t)mmo_random_below(&seed, 1000000);
        cache_counts counts = {(uint64_t)mmo_random_below(&seed, 100000000), 2 * refills, refills};
        timing_model model = {0.833, 12, 67, mmo_random_unit(&seed)};
        double previous = INFINITY;
        for (int b = 1; b <= 15; b++) {
            double ns = modelled_ns(&model, &counts, b * 0.001);
            assert_true(ns <= previous);
            assert_true((double)refills <= ns * b * 0.001 * (1 + 1e-12));
            previous = ns;
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_gets_its_exact_capacity),
        cmocka_unit_test(counts_are_found_by_name_and_added),
        cmocka_unit_test(the_model_gives_its_documented_values),
        cmocka_unit_test(more_budget_is_never_slower_and_never_overspent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
