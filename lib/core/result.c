#include "core/warnings.h"

#include <mmo/solve.h>
#include <stdlib.h>
#include <string.h>

const char *mmo_status_name(mmo_status status)
{
    static const char *const names[] = {
        [MMO_UNKNOWN] = "unknown",
        [MMO_SCHEDULABLE] = "schedulable",
        [MMO_UNSCHEDULABLE] = "unschedulable",
    };
    return names[status];
}

const char *mmo_reason_name(mmo_reason_kind kind)
{
    static const char *const names[] = {
        [MMO_REASON_NONE] = "none",
        [MMO_REASON_TASK] = "task",
        [MMO_REASON_RULES] = "rules",
        [MMO_REASON_CONFLICT] = "conflict",
    };
    return names[kind];
}

/* NULL for no bytes; clears `*whole` when memory runs out. */
static void *duplicate(const void *source, size_t bytes, bool *whole)
{
    void *copy = bytes ? malloc(bytes) : NULL;
    if (copy)
        memcpy(copy, source, bytes);
    else if (bytes)
        *whole = false;
    return copy;
}

static bool copy_lists(mmo_result *copy, const mmo_result *result)
{
    for (size_t i = 0; i < result->front_count; i++) {
        copy->front[i] = mmo_allocation_copy(result->front[i]);
        if (!copy->front[i])
            return false;
        copy->front_count++;
    }
    for (size_t i = 0; i < result->warnings.count; i++) {
        if (!mmo_warn(&copy->warnings, "%s", result->warnings.items[i]))
            return false;
    }
    return true;
}

mmo_result *mmo_result_copy(const mmo_result *result)
{
    mmo_result *copy = malloc(sizeof *copy);
    if (!copy)
        return NULL;
    const mmo_reason *reason = &result->reason;
    bool whole = true;
    *copy = *result;
    copy->front_count = 0;
    copy->warnings = (mmo_warnings){0};
    copy->front = duplicate(result->front, result->front_count * sizeof *result->front, &whole);
    copy->lower_bound =
        duplicate(result->lower_bound, result->lower_bound_count * sizeof(mmo_cell), &whole);
    copy->reason.tasks = duplicate(reason->tasks, reason->task_count * sizeof(size_t), &whole);
    copy->reason.message =
        duplicate(reason->message, reason->message ? strlen(reason->message) + 1 : 0, &whole);
    if (whole && copy_lists(copy, result))
        return copy;
    mmo_result_destroy(copy);
    return NULL;
}

void mmo_result_destroy(mmo_result *result)
{
    if (!result)
        return;
    for (size_t i = 0; i < result->front_count; i++)
        mmo_allocation_destroy(result->front[i]);
    free(result->front);
    free(result->lower_bound);
    free(result->reason.tasks);
    free(result->reason.message);
    mmo_warnings_clear(&result->warnings);
    free(result);
}
