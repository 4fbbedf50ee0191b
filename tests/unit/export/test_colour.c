#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <mmo/colour.h>

#define WAY 0x10000

static void masks_are_runs_of_bits(void **state)
{
    (void)state;
    assert_int_equal(mmo_colour_mask(0, 4), 0x000f);
    assert_int_equal(mmo_colour_mask(12, 4), 0xf000);
    assert_int_equal(mmo_colour_mask(0, 64), UINT64_MAX);
    assert_int_equal(mmo_colour_mask(63, 1), UINT64_C(1) << 63);
    assert_int_equal(mmo_colour_mask(63, 2), 0);
    assert_int_equal(mmo_colour_mask(3, 0), 0);
    assert_int_equal(mmo_colour_mask(-1, 2), 0);
}

static void fewer_colours_spread_a_region_further(void **state)
{
    (void)state;
    assert_int_equal(mmo_colour_span(256 << 20, 4, WAY), 1 << 30);
    assert_int_equal(mmo_colour_span(256 << 20, 1, WAY), UINT64_C(4) << 30);
    assert_int_equal(mmo_colour_span(3 * 4096 + 1, 3, WAY), 2 * WAY);
    assert_int_equal(mmo_colour_span(4096, 0, WAY), UINT64_MAX);
    assert_int_equal(mmo_colour_span(UINT64_MAX, 1, WAY), UINT64_MAX);
}

static void capacity_is_the_largest_size_that_fits(void **state)
{
    (void)state;
    for (int colours = 1; colours <= 16; colours++) {
        for (uint64_t window = 0; window < 5 * WAY; window += 0x3000) {
            uint64_t size = mmo_colour_capacity(window, colours, WAY);
            assert_true(mmo_colour_span(size, colours, WAY) <= window);
            assert_true(mmo_colour_span(size + 1, colours, WAY) > window);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(masks_are_runs_of_bits),
        cmocka_unit_test(fewer_colours_spread_a_region_further),
        cmocka_unit_test(capacity_is_the_largest_size_that_fits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
