/* Fronts and verdicts. */
#include "mmoctl/display.h"

#include <math.h>
#include <string.h>

static void format_load(mmo_buffer *cell, const json_t *value)
{
    mmo_buffer_printf(cell, "%.1f%%", ctl_load_percent(json_number_value(value)));
}

static void print_cores(const json_t *allocation)
{
    static const ctl_column columns[] = {
        {"core", "core", NULL},   {"bandwidth", "bandwidth", NULL},
        {"cache", "cache", NULL}, {"load", "utilization", format_load},
        {"tasks", "tasks", NULL}, {0},
    };
    ctl_print_table(json_object_get(allocation, "cores"), columns);
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static void print_headline(const json_t *result)
{
    const json_t *stats = json_object_get(result, "stats");
    size_t points = json_array_size(json_object_get(result, "front"));
    if (points > 0 && json_object_get(result, "kept"))
        fputs("Schedulable", stdout);
    else if (points > 0)
        printf("Schedulable: %zu allocation%s, %s", points, plural(points),
               ctl_flag(result, "optimal") ? "proved optimal" : "not proved optimal");
    else if (strcmp(ctl_text(result, "status"), "unschedulable") == 0)
        fputs("Unschedulable, as a proved fact", stdout);
    else
        fputs("Unknown: no allocation was found, and none was ruled out", stdout);
    fputs(" (solver ", stdout);
    ctl_print_text(ctl_text(result, "solver"));
    printf(", %.1f ms%s).\n", ctl_real(stats, "solve_ms"),
           ctl_flag(stats, "cancelled")   ? ", cancelled"
           : ctl_flag(stats, "timed_out") ? ", stopped by the time limit"
                                          : "");
}

static void print_repair(const json_t *result)
{
    long moves = ctl_whole(result, "moves");
    if (!json_object_get(result, "kept") || json_array_size(json_object_get(result, "front")) == 0)
        return;
    if (ctl_flag(result, "kept"))
        puts("The previous allocation still holds, and is kept.");
    else if (moves == 0)
        puts("The previous allocation was repaired, and no task moved.");
    else
        printf("The previous allocation was repaired with %ld task move%s%s.\n", moves,
               plural((size_t)moves),
               ctl_flag(result, "fewest_moves") ? ", the fewest possible" : "");
}

/* The message also says what would help. */
static void print_reason(const json_t *reason)
{
    if (!reason)
        return;
    fputs("\nWhy: ", stdout);
    ctl_print_text(ctl_text(reason, "message"));
    fputs(ctl_flag(reason, "minimal") ? "\nTasks in conflict (a minimal set): "
                                      : "\nTasks in conflict: ",
          stdout);
    ctl_print_names(json_object_get(reason, "tasks"));
    putchar('\n');
}

static void print_front(const json_t *front, size_t chosen)
{
    size_t count = json_array_size(front);
    if (count > 0)
        puts("\npoint  bandwidth  cache  cores  headroom");
    for (size_t i = 0; i < count; i++) {
        const json_t *point = json_array_get(front, i);
        printf("%5zu  %9ld  %5ld  %5zu  %8.3f\n", i + 1, ctl_whole(point, "bandwidth"),
               ctl_whole(point, "cache"), json_array_size(json_object_get(point, "cores")),
               ctl_shown_headroom(ctl_real(point, "headroom")));
    }
    for (size_t i = 0; i < count; i++) {
        if (chosen != 0 && chosen != i + 1)
            continue;
        printf("\nPoint %zu%s:\n", i + 1, chosen && count > 1 ? " (see --point and --all)" : "");
        print_cores(json_array_get(front, i));
    }
}

static void print_bounds(const json_t *result)
{
    if (!ctl_flag(result, "optimal") && ctl_real(result, "headroom_bound") > 0)
        printf("\nNo allocation has more headroom than %.3f.\n",
               ceil(1000 * ctl_real(result, "headroom_bound")) / 1000);
    const json_t *bound = json_object_get(result, "lower_bound");
    if (ctl_flag(result, "optimal") || json_array_size(bound) == 0)
        return;
    fputs("\nLeast totals not ruled out (bandwidth/cache):", stdout);
    for (size_t i = 0; i < json_array_size(bound); i++)
        printf(" %ld/%ld", ctl_whole(json_array_get(bound, i), "bandwidth"),
               ctl_whole(json_array_get(bound, i), "cache"));
    putchar('\n');
}

/* Says what kind of numbers the answer rests on; --json has each profile's revision. */
static void print_origins(const json_t *answer)
{
    static const char *const origins[] = {"measured", "simulated", "modelled", "unspecified"};
    json_t *profiles = json_object_get(answer, "profiles");
    const char *lead = "\nProfiles:";
    for (size_t i = 0; i < sizeof origins / sizeof *origins; i++) {
        size_t count = 0;
        for (void *at = json_object_iter(profiles); at; at = json_object_iter_next(profiles, at))
            count += strcmp(ctl_text(json_object_iter_value(at), "origin"), origins[i]) == 0;
        if (count > 0) {
            printf("%s %zu %s", lead, count, i == 3 ? "of unspecified origin" : origins[i]);
            lead = ",";
        }
    }
    if (*lead == ',')
        puts(".");
}

void ctl_print_result(const json_t *result, size_t chosen)
{
    print_headline(result);
    print_repair(result);
    print_reason(json_object_get(result, "reason"));
    print_front(json_object_get(result, "front"), chosen);
    print_bounds(result);
    print_origins(result);
    ctl_note_each(result, "warnings", "warning");
}

static void print_verdict(const json_t *verdict)
{
    const json_t *violations = json_object_get(verdict, "violations");
    size_t count = json_array_size(violations);
    if (ctl_flag(verdict, "schedulable"))
        fputs("Schedulable: the allocation holds", stdout);
    else
        printf("Not schedulable: %zu violation%s", count, plural(count));
    printf(", with headroom %.3f.\n\n", ctl_shown_headroom(ctl_real(verdict, "headroom")));
    print_cores(verdict);
    for (size_t i = 0; i < count; i++) {
        fputs(i == 0 ? "\n" : "", stdout);
        ctl_print_text(ctl_text(json_array_get(violations, i), "kind"));
        fputs(": ", stdout);
        ctl_print_text(ctl_text(json_array_get(violations, i), "message"));
        putchar('\n');
    }
    print_origins(verdict);
    ctl_note_each(verdict, "warnings", "warning");
}

int ctl_report_verdict(ctl_session *session)
{
    const json_t *verdict = session->response.json;
    if (!json_is_boolean(json_object_get(verdict, "schedulable")))
        return ctl_odd_reply(session);
    if (session->json)
        ctl_print_reply(session);
    else
        print_verdict(verdict);
    return ctl_flag(verdict, "schedulable") ? CTL_OK : CTL_NOT_SCHEDULABLE;
}
