#include "study/results.h"

#include <string.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define HEADER                                                                                     \
    "solver,tasks,load,set,status,points,least_bandwidth,least_cache,front,solve_ms,"              \
    "time_limit_ms,optimal,timed_out\n"
#define FIRST "auto,20,2.4,7,schedulable,2,6,4,6x12 9x4,1.2500,1000,true,false\n"
#define SECOND "cam,20,2.4,7,failed,0,,,,0.0000,0.5,false,true\n"

static void assert_reads_as(const char *text, size_t length, const char *expected)
{
    study_results results = {0};
    mmo_buffer written = {0};
    assert_int_equal(study_csv_read(text, length, &results, NULL), MMO_OK);
    study_csv_put_all(&written, &results);
    assert_string_equal(written.data, expected);
    mmo_buffer_clear(&written);
    study_results_clear(&results);
}

static void rows_are_sorted_and_the_later_of_two_counts(void **state)
{
    (void)state;
    const char *text = HEADER SECOND "auto,20,2.4,7,unknown,0,,,,9,1,false,true\n" FIRST;
    assert_reads_as(text, strlen(text), HEADER FIRST SECOND);
}

static void a_line_that_is_cut_short_anywhere_is_dropped(void **state)
{
    (void)state;
    const char *text = HEADER SECOND FIRST;
    for (size_t length = strlen(HEADER SECOND); length < strlen(text) - 1; length++)
        assert_reads_as(text, length, HEADER SECOND);
}

static void a_spreadsheets_copy_reads_the_same(void **state)
{
    (void)state;
    const char *text = "\xef\xbb\xbfMy study\r\n\r\nNote;Tasks;Solver;Load;Set;Status;Front;"
                       "Solve (ms);Time limit (ms);Optimal;Timed out\r\n"
                       "odd;20;auto;2,4;7;schedulable;6x12 9x4;1,25;1000;TRUE;FALSE";
    assert_reads_as(text, strlen(text), HEADER FIRST);
}

static void a_wrong_cell_is_named_with_its_line(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {HEADER FIRST "best,20,1,0,unknown,0,,,,1,1,false,false\n", "line 3: \"best\""},
        {HEADER "cam,0,1,0,unknown,0,,,,1,1,false,false\n", "column tasks"},
        {HEADER "cam,20,1,0,schedulable,0,,,,1,1,false,false\n", "column front"},
        {HEADER "cam,20,1,0,schedulable,2,,,2x2 3x3,1,1,false,false\n", "column front"},
        {HEADER "cam,20,1,0,unknown,0,,,,1,1,false,fal\n", "column timed_out"},
        {"solver,tasks,set\n", "no column load"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        study_results results = {0};
        mmo_error error;
        assert_int_equal(study_csv_read(cases[i][0], strlen(cases[i][0]), &results, &error),
                         MMO_INVALID);
        assert_non_null(strstr(error.message, cases[i][1]));
        study_results_clear(&results);
    }
}

static void ranges_step_exactly(void **state)
{
    (void)state;
    static study_list list;
    study_list_rule rule = {"--loads", STUDY_LOAD_PLACES, STUDY_MAX_LOAD};
    assert_int_equal(study_list_parse("4, 1:4:0.1,0.5", rule, &list, NULL), MMO_OK);
    study_list_make_set(&list);
    assert_int_equal(list.count, 32);
    assert_int_equal(list.items[0], 500);
    assert_int_equal(list.items[31], 4000);

    static const char *const wrong[] = {"",   "1,", "1:2",    "2:1:1", "1:2:0",
                                        "-1", "65", "1.0001", "1x"};
    for (size_t i = 0; i < sizeof wrong / sizeof *wrong; i++)
        assert_int_equal(study_list_parse(wrong[i], rule, &list, NULL), MMO_INVALID);
    assert_int_equal(study_list_parse("1:64:0.001", rule, &list, NULL), MMO_TOO_LARGE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_are_sorted_and_the_later_of_two_counts),
        cmocka_unit_test(a_line_that_is_cut_short_anywhere_is_dropped),
        cmocka_unit_test(a_spreadsheets_copy_reads_the_same),
        cmocka_unit_test(a_wrong_cell_is_named_with_its_line),
        cmocka_unit_test(ranges_step_exactly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
