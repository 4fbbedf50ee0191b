#include "backends/cache_model.h"

#include <ctype.h>
#include <math.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    size_t total; /* where in cache_counts it is added */
} events[] = {
    {"Ir", offsetof(cache_counts, instructions)}, {"I1mr", offsetof(cache_counts, l1_misses)},
    {"D1mr", offsetof(cache_counts, l1_misses)},  {"D1mw", offsetof(cache_counts, l1_misses)},
    {"ILmr", offsetof(cache_counts, refills)},    {"DLmr", offsetof(cache_counts, refills)},
    {"DLmw", offsetof(cache_counts, refills)},
};
#define EVENT_COUNT (sizeof events / sizeof *events)

cache_shape cache_shape_of(uint64_t lines, uint64_t ways)
{
    cache_shape shape = {1, lines};
    while (shape.ways % 2 == 0 && shape.ways / 2 >= ways)
        shape = (cache_shape){shape.sets * 2, shape.ways / 2};
    return shape;
}

/* Returns the event's bit in a set of those seen, or 0 for an event that is not needed. */
static unsigned add_event(const char *name, size_t length, uint64_t count, cache_counts *counts)
{
    for (size_t i = 0; i < EVENT_COUNT; i++) {
        if (strlen(events[i].name) == length && memcmp(events[i].name, name, length) == 0) {
            *(uint64_t *)((char *)counts + events[i].total) += count;
            return 1U << i;
        }
    }
    return 0;
}

/* The last such line, since the file also quotes the user's command. */
static const char *after_label(const char *text, const char *label)
{
    const char *rest = "";
    while ((text = strstr(text, label)))
        rest = text += strlen(label);
    return rest;
}

mmo_code cache_counts_add(const char *text, cache_counts *counts, mmo_error *error)
{
    const char *names = after_label(text, "\nevents:");
    const char *totals = after_label(text, "\nsummary:");
    unsigned seen = 0;
    for (;;) {
        names += strspn(names, " ");
        totals += strspn(totals, " ");
        size_t length = strcspn(names, " \n");
        if (!length || !isdigit((unsigned char)*totals))
            break;
        char *end;
        seen |= add_event(names, length, strtoull(totals, &end, 10), counts);
        names += length;
        totals = end;
    }
    if (seen != (1U << EVENT_COUNT) - 1 || *totals != '\n')
        return mmo_fail(error, MMO_FAILED,
                        "cachegrind's output is cut short, or lacks the counts of cache misses");
    return MMO_OK;
}

double modelled_ns(const timing_model *model, const cache_counts *counts, double refills_per_ns)
{
    double refills = (double)counts->refills;
    double hits = fmax((double)counts->l1_misses - refills, 0);
    double free_ns = (double)counts->instructions * model->instruction_ns + hits * model->hit_ns +
                     refills * model->refill_ns;
    free_ns = fmax(free_ns, 1);
    double demand = refills / free_ns / refills_per_ns;
    double steady = fmax(1, demand);
    double bursty = demand > 0 ? 1 + demand * exp(-1 / demand) : 1;
    return free_ns * (steady + model->burstiness * (bursty - steady));
}
