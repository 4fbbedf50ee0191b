#include "sweep/hog.h"

#include "backends/backend.h"
#include "core/random.h"

#include <stdlib.h>

typedef struct {
    _Alignas(CACHE_LINE_BYTES) volatile size_t next;
} line;

/* Sattolo's shuffle, which leaves one cycle through all the lines. */
static void scatter(line *lines, size_t count)
{
    uint64_t seed = 1;
    for (size_t i = count - 1; i > 0; i--) {
        size_t other = (size_t)mmo_random_below(&seed, (int)i);
        size_t next = lines[i].next;
        lines[i].next = lines[other].next;
        lines[other].next = next;
    }
}

static void chase(const line *lines, uint64_t reads)
{
    for (size_t at = 0; reads; reads--)
        at = lines[at].next;
}

static void stream(const line *lines, size_t count, uint64_t reads)
{
    for (size_t at = 0; reads; reads--, at = at + 1 < count ? at + 1 : 0) {
        /* Stored, since a simulator drops a load whose value is never used. */
        volatile size_t value = lines[at].next;
        (void)value;
    }
}

mmo_code hog_run(int kib, uint64_t reads, bool scattered, mmo_error *error)
{
    size_t count = (size_t)kib * 1024 / sizeof(line);
    line *lines = aligned_alloc(_Alignof(line), count * sizeof *lines);
    if (!lines)
        return mmo_fail_memory(error);
    for (size_t i = 0; i < count; i++)
        lines[i].next = i;
    if (scattered) {
        scatter(lines, count);
        chase(lines, reads);
    } else {
        stream(lines, count, reads);
    }
    free(lines);
    return MMO_OK;
}
