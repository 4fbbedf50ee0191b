/* Comparing solvers. They are only ever compared on sets that all of them have run. */
#ifndef MMO_STUDY_TALLY_H
#define MMO_STUDY_TALLY_H

#include "study/results.h"

/* Some solvers, and the sets that all of those have run. */
typedef struct {
    const study_results *results;
    mmo_platform platform;
    unsigned solvers; /* a bit each */
    size_t set_count;
} study_view;

/* One view for each solver's sets, with every solver that has run them too; the most sets first.
 * Returns how many there are. */
size_t study_views(const study_results *results, mmo_platform platform,
                   study_view views[STUDY_MAX_SOLVERS]);

bool study_view_has_set(const study_view *view, const study_set *set);

/* The view's first solver after `solver`, or -1. Start from -1. */
int study_view_next_solver(const study_view *view, int solver);

/* The least value in the view that is above `after`, or 0. Start from 0. */
int study_view_next_load(const study_view *view, int after);
int study_view_next_tasks(const study_view *view, int after);

typedef struct {
    size_t sets;
    size_t schedulable;
    size_t proved;
    size_t timed_out;
    size_t failed;
    /* Sums of the least that any point uses; as in the paper, no point counts as the platform. */
    double bandwidth;
    double cache;
    double total_ms; /* of the searches that did not fail */
    double least_ms;
    double most_ms;
    uint64_t longest_limit_ns;
    size_t front_sizes[MMO_MAX_PARTITIONS + 1];

    /* Against the proved front, on the sets that have one with a point. */
    size_t judged;
    size_t found;           /* it found a point too; what follows is summed over those sets */
    size_t whole;           /* it found that very front */
    double extra_bandwidth; /* its least, less the front's least */
    double extra_cache;
    double waste; /* over its points, the mean of the partitions that a proved point saves */

    size_t contradictions; /* sets where it beats a proved front, empty or not */
} study_tally;

/* A `tasks` or `load` of 0 takes them all. */
study_tally study_tally_of(const study_view *view, int solver, int tasks, int load);

#endif
