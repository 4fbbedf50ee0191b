/* How far a sweep is, and how long the rest may take. */
#ifndef AGENT_PROGRESS_H
#define AGENT_PROGRESS_H

#include <mmo/profile.h>

/* A lane is one workload at one bandwidth. Its cells cost about the same at every cache size,
 * whereas lanes differ by orders of magnitude, so each is estimated by its own latest cell. */
typedef struct {
    int cells_left;
    uint64_t latest_ns; /* 0 until a cell has been timed */
} progress_lane;

typedef struct {
    progress_lane *lanes;
    size_t lane_count;
    size_t done; /* resumed cells included */
    uint64_t shown_at_ns;
} progress;

mmo_code progress_create(progress *p, size_t lane_count, mmo_error *error);
void progress_clear(progress *p);
void progress_record(progress *p, size_t lane, uint64_t elapsed_ns);
size_t progress_cells_left(const progress *p);

/* Lanes not yet timed count as the mean of the others. 0 when none has been. */
double progress_seconds_left(const progress *p);

/* Redraws a line on a terminal; elsewhere prints one now and then. */
void progress_show(progress *p, const char *name, mmo_cell cell);

#endif
