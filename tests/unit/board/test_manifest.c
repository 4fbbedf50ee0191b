#include "fixture.h"
#include "sweep/manifest.h"

#include <string.h>

static manifest list;

/* Single quotes stand for double ones. */
static mmo_code read_text(const char *text)
{
    char json[512];
    size_t length = (size_t)snprintf(json, sizeof json, "%s", text);
    for (char *quote; (quote = strchr(json, '\''));)
        *quote = '"';
    manifest_clear(&list);
    return manifest_read(json, length, (run_plan){10, 1, 600}, &list, &fault);
}

static int clear(void **state)
{
    (void)state;
    manifest_clear(&list);
    return 0;
}

static const char *const three = "{'runs': 3, 'prepare': 'make', 'workloads': ["
                                 "{'name': 'a', 'command': ['xz', '-9'], 'stdin': 'in'},"
                                 "{'name': 'b', 'command': 'x | y', 'runs': 5, 'time_cap': '2ms'},"
                                 "{'name': 'c', 'command': ['z'], 'warmup': 0, 'time_cap': 7}]}";

static void the_nearest_setting_wins(void **state)
{
    (void)state;
    assert_succeeds(read_text(three));
    const workload *w = list.workloads;
    assert_int_equal(list.count, 3);
    assert_string_equal(list.prepare[2], "make");
    assert_string_equal(w[0].argv[1], "-9");
    assert_null(w[0].argv[2]);
    assert_string_equal(w[0].input, "in");
    assert_string_equal(w[1].argv[0], "/bin/sh");
    assert_string_equal(w[1].argv[2], "x | y");
    const run_plan expected[] = {{3, 1, 600}, {5, 1, 2000000}, {3, 0, 7000000000}};
    for (size_t i = 0; i < 3; i++)
        assert_memory_equal(&w[i].plan, &expected[i], sizeof *expected);
}

static void a_selection_keeps_each_name_once(void **state)
{
    (void)state;
    assert_succeeds(read_text(three));
    assert_fails_with(manifest_select(&list, (const char *[]){"d"}, 1, &fault),
                      "no workload \"d\"");
    assert_succeeds(manifest_select(&list, (const char *[]){"c", "a", "c"}, 3, &fault));
    assert_int_equal(list.count, 2);
    assert_string_equal(list.workloads[0].name, "c");
    assert_string_equal(list.workloads[1].name, "a");
}

static void mistakes_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"{'workloads': []}", "1 to 500"},
        {"{'workloads': null}", "workloads"},
        {"{'version': 2, 'novelty': 1}", "newer mmo-agent"},
        {"{'workloads': [{'name': 'a', 'comand': 'x'}]}", "did you mean \"command\""},
        {"{'workloads': [{'name': null, 'command': 'x'}]}", "name"},
        {"{'workloads': [{'name': '../a', 'command': 'x'}]}", "workloads[0].name"},
        {"{'workloads': [{'name': 'a', 'command': []}]}", "workloads[0].command"},
        {"{'workloads': [{'name': 'a', 'command': ['x', 9]}]}", "workloads[0].command[1]"},
        {"{'workloads': [{'name': 'a', 'command': ['x', null]}]}", "workloads[0].command[1]"},
        {"{'workloads': [{'name': 'a', 'command': 'x', 'runs': 0}]}", "workloads[0].runs"},
        {"{'workloads': [{'name': 'a', 'command': 'x'}, {'name': 'a', 'command': 'y'}]}", "twice"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert_fails_with(read_text(cases[i][0]), cases[i][1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_nearest_setting_wins),
        cmocka_unit_test(a_selection_keeps_each_name_once),
        cmocka_unit_test(mistakes_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, clear);
}
