/* Lends idle workers to long searches, through a crew. Belongs to the loop thread. */
#ifndef MMOD_JOBS_HELPERS_H
#define MMOD_JOBS_HELPERS_H

#include <mmo/crew.h>
#include <uv.h>

typedef struct helpers {
    mmo_crew *crew; /* for the searches' options */
    uv_async_t wanted;
    struct helper *places;
    size_t place_count;
    size_t allowed;
    size_t staying; /* at work, and not told to leave */
    size_t at_work;
    atomic_bool has_spare; /* spares the loop a wake-up when nobody could come */
    uint64_t shifts;       /* times that a helper was sent */
    bool closed;
} helpers;

bool helpers_init(helpers *made, uv_loop_t *loop, size_t workers); /* false when memory runs out */

/* Sets how many may help from now on, and tells any beyond that to leave. */
void helpers_allow(helpers *self, size_t count);

/* No search may still be running. Memory is freed as the loop runs on. */
void helpers_close(helpers *self);

#endif
