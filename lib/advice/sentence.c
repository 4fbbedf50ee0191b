#include "advice/advice.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    MOST_NAMES = 6
};

static void write_names(FILE *out, const mmo_spec *spec, const mmo_reason *reason)
{
    size_t shown = reason->task_count > MOST_NAMES ? MOST_NAMES - 1 : reason->task_count;
    for (size_t i = 0; i < shown; i++) {
        const char *joint = i + 1 == reason->task_count ? " and " : ", ";
        fprintf(out, "%s\"%s\"", i ? joint : "", spec->tasks[reason->tasks[i]].name);
    }
    if (shown < reason->task_count)
        fprintf(out, " and %zu more", reason->task_count - shown);
}

static void write_cause(FILE *out, const mmo_spec *spec, const mmo_reason *reason)
{
    const mmo_platform *platform = &spec->platform;
    const char *plural = platform->cores == 1 ? "" : "s";
    if (reason->kind == MMO_REASON_RULES)
        fputs("The placement rules of ", out);
    else
        fputs(reason->task_count == 1 ? "Task " : "Tasks ", out);
    write_names(out, spec, reason);
    if (reason->kind == MMO_REASON_RULES)
        fprintf(out, " cannot all be met on %d core%s", platform->cores, plural);
    else if (reason->task_count == 1)
        fputs(" fits on no core, even alone and with any partitions", out);
    else
        fprintf(out, " cannot coexist on %d core%s with %d bandwidth and %d cache partitions",
                platform->cores, plural, platform->bandwidth, platform->cache);
}

static void write_remedies(FILE *out, const mmo_reason *reason)
{
    if (reason->shrink_factor || reason->extra_cores)
        fputs("; the whole set would fit with ", out);
    if (reason->shrink_factor)
        fprintf(out, "all execution times scaled by %.4g", reason->shrink_factor);
    if (reason->shrink_factor && reason->extra_cores)
        fputs(", or with ", out);
    if (reason->extra_cores)
        fprintf(out, "%d more core%s", reason->extra_cores, reason->extra_cores == 1 ? "" : "s");
}

char *mmo_reason_sentence(const mmo_spec *spec, const mmo_reason *reason)
{
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    if (!out)
        return NULL;
    write_cause(out, spec, reason);
    write_remedies(out, reason);
    fputc('.', out);
    bool failed = ferror(out);
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}
