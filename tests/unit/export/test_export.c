#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "core/random.h"
#include "export/colour_plan.h"
#include <cmocka.h>
#include <mmo/colour.h>
#include <stdlib.h>
#include <string.h>

#define CORES 4

/* One task on each core that has partitions. */
typedef struct {
    mmo_cell cells[CORES];
    uint64_t wcet_ns;   /* 1 ms unless set */
    uint64_t period_ns; /* 10 ms unless set */
    mmo_export_setting setting;
    mmo_export_request request;
} scenario;

static mmo_error error;
static mmo_export_bundle bundle;

static mmo_code export_scenario(const char *format, scenario given)
{
    static const char *const names[CORES] = {"a", "b", "c", "d"};
    mmo_task tasks[CORES];
    mmo_allocation *allocation = mmo_allocation_create(CORES, CORES);
    assert_non_null(allocation);
    size_t count = 0;
    for (int core = 0; core < CORES; core++) {
        allocation->cores[core].cell = given.cells[core];
        if (given.cells[core].cache == 0)
            continue;
        tasks[count] = (mmo_task){.name = names[core],
                                  .wcet_ns = given.wcet_ns ? given.wcet_ns : 1000000,
                                  .period_ns = given.period_ns ? given.period_ns : 10000000};
        allocation->core_of[count++] = core;
    }
    allocation->task_count = count;
    mmo_spec spec = {.platform = {.cores = CORES, .bandwidth = 15, .cache = 16},
                     .tasks = tasks,
                     .task_count = count};
    mmo_problem *problem;
    assert_int_equal(mmo_problem_create(&spec, &problem, &error), MMO_OK);
    given.request.problem = problem;
    given.request.allocation = allocation;
    given.request.settings = &given.setting;
    given.request.setting_count = given.setting.name != NULL;
    mmo_export_clear(&bundle);
    mmo_code code = mmo_export(format, &given.request, &bundle, &error);
    mmo_problem_destroy(problem);
    mmo_allocation_destroy(allocation);
    return code;
}

#define EXPORT(format, ...) assert_int_equal(export_scenario(format, (scenario){__VA_ARGS__}), 0)
#define REFUSED(why, format, ...)                                                                  \
    do {                                                                                           \
        assert_int_equal(export_scenario(format, (scenario){__VA_ARGS__}), MMO_INVALID);           \
        assert_holds(error.message, why);                                                          \
    } while (0)
#define TWO_CORES .cells = {{4, 5}, {0, 0}, {2, 3}}

static void assert_holds(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in: %s", part, text);
}

static const char *file(const char *name)
{
    for (size_t i = 0; i < bundle.file_count; i++) {
        assert_int_equal(strlen(bundle.files[i].text), bundle.files[i].length);
        if (strcmp(bundle.files[i].name, name) == 0)
            return bundle.files[i].text;
    }
    return "";
}

static uint64_t number_after(const char *text, const char *label)
{
    const char *found = strstr(text, label);
    return found ? strtoull(found + strlen(label), NULL, 0) : 0;
}

static void every_format_works_without_options_and_checks_first(void **state)
{
    (void)state;
    const mmo_export_format *format;
    for (size_t i = 0; (format = mmo_export_format_at(i)); i++) {
        assert_ptr_equal(mmo_export_format_find(format->name), format);
        assert_in_range(format->option_count, 0, MMO_EXPORT_MAX_OPTIONS);
        EXPORT(format->name, TWO_CORES);
        assert_true(bundle.file_count > 0);
        if (format->needs_allocation) {
            REFUSED("not schedulable", format->name, TWO_CORES, .wcet_ns = 10000001);
            REFUSED("not schedulable", format->name, .cells = {{1, 9}, {1, 8}});
        }
    }
    REFUSED("jailhouse, resctrl", "bao", TWO_CORES);
}

static void bad_options_are_named(void **state)
{
    (void)state;
    static const char *const periods[] = {
        "0", "-1", "", "1e3", " 5", "0x", "1.5", "1;id", "99999999999999999999"};
    for (size_t i = 0; i < sizeof periods / sizeof *periods; i++)
        REFUSED("options.period_us must be a whole number from 1", "jailhouse", TWO_CORES,
                .setting = {"period_us", periods[i]});
    REFUSED("options.period is unknown", "jailhouse", TWO_CORES, .setting = {"period", "1"});
    REFUSED("one of false, true", "resctrl", TWO_CORES, .setting = {"share_default", "yes"});
    EXPORT("jailhouse", TWO_CORES, .setting = {"period_us", "0100"});
    assert_holds(file("apply.sh"), "memguard 0 100 400 0\n");
}

static void the_byte_limit_is_exact(void **state)
{
    (void)state;
    EXPORT("xen", TWO_CORES);
    size_t bytes = 0;
    for (size_t i = 0; i < bundle.file_count; i++)
        bytes += bundle.files[i].length;
    EXPORT("xen", TWO_CORES, .request.byte_limit = bytes);
    scenario over = {TWO_CORES, .request.byte_limit = bytes - 1};
    assert_int_equal(export_scenario("xen", over), MMO_TOO_LARGE);
    assert_int_equal(bundle.file_count, 0);
}

static void quoting_leaves_only_inert_ascii(void **state)
{
    (void)state;
    mmo_sink sink = {0};
    mmo_sink_open(&sink, false, "quoted");
    mmo_sink_quote(&sink, "a b*/\n$(\"\xc3\xa9\xf0\x9f\x98\x80\xe2\x82");
    assert_string_equal(sink.bundle.files[0].text,
                        "\"a b\\u002a/\\u000a\\u0024(\\u0022\\u00e9\\ud83d\\ude00\\ufffd\"");
    mmo_export_clear(&sink.bundle);
}

static void assert_masks_partition_the_cache(const scenario *given)
{
    uint64_t taken = 0;
    for (int core = 0; core < CORES; core++) {
        if (given->cells[core].cache == 0)
            continue;
        char name[] = {'c', 'o', 'r', 'e', (char)('0' + core), '.', 'c', 0};
        uint64_t mask = taken ? number_after(file(name), ".colors = ")
                              : number_after(file("root-colours.h"), "#define MMO_ROOT_COLOURS ");
        assert_int_equal(__builtin_popcountll(mask), given->cells[core].cache);
        assert_int_equal(mask & (taken | ~UINT64_C(0xffff)), 0);
        if (taken) {
            uint64_t stride = (uint64_t)given->cells[core].cache * MMO_COLOUR_PAGE;
            uint64_t size = number_after(strstr(file(name), ".virt_start = 0,"), ".size = ");
            assert_int_equal(size % stride, 0);
            assert_in_range(size, 16 << 20, (16 << 20) + stride - 1);
        }
        taken |= mask;
    }
}

static void jailhouse_masks_are_disjoint_and_sizes_whole_strides(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int round = 0; round < 300; round++) {
        scenario given = {.cells[CORES - 1] = {1, 1}};
        for (int core = 0, left = 15; core < CORES - 1; core++) {
            int cache = mmo_random_below(&seed, 4) ? mmo_random_below(&seed, left + 1) : 0;
            given.cells[core] = (mmo_cell){cache > 0, cache};
            left -= cache;
        }
        assert_int_equal(export_scenario("jailhouse", given), MMO_OK);
        assert_masks_partition_the_cache(&given);
    }
}

static void jailhouse_takes_units_from_the_database(void **state)
{
    (void)state;
    EXPORT("jailhouse", TWO_CORES, .request.bandwidth_mbps_per_partition = 100.1,
           .request.cache_kib_per_partition = 128);
    assert_holds(file("apply.sh"), "memguard 0 1000 6257 0\njailhouse memguard 2 1000 3129 0\n");
    assert_holds(file("root-colours.h"), "MMO_WAY_SIZE 0x20000\n#define MMO_ROOT_COLOURS 0x03ff\n");
    assert_holds(file("core2.c"), ".colors = 0xfc00,");
    assert_holds(file("idle.c"), ".cpus = {0xa}");
}

static void an_idle_root_core_gets_what_is_left(void **state)
{
    (void)state;
    EXPORT("jailhouse", TWO_CORES, .setting = {"root_core", "1"});
    assert_holds(file("root-colours.h"), "MMO_ROOT_COLOURS 0xff00");
    assert_holds(file("apply.sh"), "memguard 1 1000 9000 0\n");
    assert_holds(file("core0.c"), ".colors = 0x001f,");
    REFUSED("17 page colours", "jailhouse", .cells = {{1, 16}}, .setting = {"root_core", "1"});
    REFUSED("budget of 0", "jailhouse", .cells = {{15, 1}}, .setting = {"root_core", "1"});
}

static void jailhouse_refuses_what_would_hang_or_overwrite(void **state)
{
    (void)state;
    REFUSED("0x17400000 at most", "jailhouse", TWO_CORES, .setting = {"cell_size", "0x17400001"});
    EXPORT("jailhouse", TWO_CORES, .setting = {"cell_size", "0x17400000"});
    REFUSED("way size", "jailhouse", TWO_CORES, .setting = {"cells_start", "0x800001000"});
    REFUSED("cores are 0 to 3", "jailhouse", TWO_CORES, .setting = {"root_core", "4"});
    REFUSED("power of two", "jailhouse", TWO_CORES, .setting = {"colours", "20"});
    REFUSED("the cache has 4", "jailhouse", TWO_CORES, .setting = {"colours", "4"});
    REFUSED("at most 64", "jailhouse", TWO_CORES, .request.cache_kib_per_partition = 1024);
    REFUSED("no whole number", "jailhouse", TWO_CORES, .request.cache_kib_per_partition = 6);
    REFUSED("less than one", "jailhouse", TWO_CORES, .request.bandwidth_mbps_per_partition = 0.01);
    REFUSED("32 bits", "jailhouse", TWO_CORES, .request.bandwidth_mbps_per_partition = 1e300);
}

static void xen_keeps_a_spare_colour_for_itself(void **state)
{
    (void)state;
    EXPORT("xen", TWO_CORES);
    assert_holds(file("xen.cmdline"), "xen-llc-colors=0 dom0-llc-colors=1-5 ");
    assert_holds(file("core2.cfg"), "cpus = \"2\"\nllc_colors = [ \"6-8\" ]");
    assert_holds(bundle.notices.items[0], "does not enforce memory bandwidth");

    EXPORT("xen", .cells = {{1, 15}, {1, 1}});
    assert_holds(file("xen.cmdline"), "xen-llc-colors=0 dom0-llc-colors=0-14 ");
    assert_holds(file("core1.cfg"), "[ \"15\" ]");
    assert_holds(bundle.notices.items[bundle.notices.count - 1], "shares colour 0");
}

static void reservations_are_rounded_to_the_safe_side_and_checked_again(void **state)
{
    (void)state;
    EXPORT("sched-deadline", TWO_CORES, .wcet_ns = 100001, .period_ns = 1000999);
    assert_int_equal(number_after(file("core0.json"), "\"dl-runtime\":"), 101);
    assert_int_equal(number_after(file("core0.json"), "\"dl-period\":"), 1000);
    EXPORT("sched-deadline", TWO_CORES, .wcet_ns = 1);
    assert_int_equal(number_after(file("core0.json"), "\"dl-runtime\":"), 2);

    EXPORT("sched-deadline", TWO_CORES, .wcet_ns = 950000, .period_ns = 1000000);
    assert_holds(bundle.notices.items[0], "admits only 90 %");
    /* 94.9 % as given, and 95.1 % in whole microseconds. */
    REFUSED("95.1000 %", "sched-deadline", TWO_CORES, .wcet_ns = 950001, .period_ns = 1000999);
    EXPORT("sched-deadline", TWO_CORES, .wcet_ns = 10000000,
           .setting = {"admission_percent", "100"});
    REFUSED("100.1000 %", "sched-deadline", TWO_CORES, .wcet_ns = 1000500, .period_ns = 1000500,
            .setting = {"admission_percent", "100"});
    REFUSED("99999 ns of task \"a\"", "sched-deadline", TWO_CORES, .wcet_ns = 1,
            .period_ns = 99999);
    REFUSED("to 2147483 us", "sched-deadline", TWO_CORES, .period_ns = 2147484000);
}

static int clear_bundle(void **state)
{
    (void)state;
    mmo_export_clear(&bundle);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_format_works_without_options_and_checks_first),
        cmocka_unit_test(bad_options_are_named),
        cmocka_unit_test(the_byte_limit_is_exact),
        cmocka_unit_test(quoting_leaves_only_inert_ascii),
        cmocka_unit_test(jailhouse_masks_are_disjoint_and_sizes_whole_strides),
        cmocka_unit_test(jailhouse_takes_units_from_the_database),
        cmocka_unit_test(an_idle_root_core_gets_what_is_left),
        cmocka_unit_test(jailhouse_refuses_what_would_hang_or_overwrite),
        cmocka_unit_test(xen_keeps_a_spare_colour_for_itself),
        cmocka_unit_test(reservations_are_rounded_to_the_safe_side_and_checked_again),
    };
    return cmocka_run_group_tests(tests, NULL, clear_bundle);
}
