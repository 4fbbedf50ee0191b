#include "baselines/lp_text.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

typedef struct {
    char text[100000];
    size_t length;
    int calls_left;
} collector;

static bool collect(void *context, const char *text, size_t length)
{
    collector *all = context;
    assert_true(all->calls_left > 0 && all->length + length < sizeof all->text);
    memcpy(all->text + all->length, text, length + 1);
    all->length += length;
    return --all->calls_left > 0;
}

static void numbers_are_plain_decimals(void **state)
{
    (void)state;
    static collector all = {.calls_left = 9};
    mmo_lp lp = {.emit = collect, .context = &all};
    mmo_lp_row(&lp, "load");
    mmo_lp_term(&lp, 1, MMO_LP_VAR('u', 0));
    mmo_lp_term(&lp, -100, MMO_LP_VAR('a', 10, 2, 30, 4));
    mmo_lp_term(&lp, 2.0 / 3, MMO_LP_VAR('x', 1, 0));
    mmo_lp_term(&lp, 5e-9, MMO_LP_VAR('x', 2, 0));
    mmo_lp_end_row(&lp, ">=", -0.95);
    assert_true(mmo_lp_flush(&lp));
    assert_string_equal(all.text, " load_0: + u_0 - 100 a_10_2_30_4 + 0.666666666667 x_1_0"
                                  " + 0.000000005 x_2_0 >= -0.95\n");
}

static void long_rows_wrap_and_a_refusal_closes_the_text(void **state)
{
    (void)state;
    static collector all = {.calls_left = 3};
    mmo_lp lp = {.emit = collect, .context = &all};
    for (int i = 0; i < 100000; i++)
        mmo_lp_term(&lp, 0.5, MMO_LP_VAR('x', i, 0));
    assert_false(mmo_lp_flush(&lp));
    assert_int_equal(all.calls_left, 0);
    for (const char *line = all.text; *line; line += strspn(line, "\n")) {
        assert_memory_equal(line, " + 0.5 x_", 9);
        assert_in_range(strcspn(line, "\n"), 1, 100);
        line += strcspn(line, "\n");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_plain_decimals),
        cmocka_unit_test(long_rows_wrap_and_a_refusal_closes_the_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
