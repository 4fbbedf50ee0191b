/* Small random problems, made to be awkward: non-monotone grids, unusable cells, identical tasks,
 * and times so coarse that cores often come to exactly 1. */
#ifndef MMO_TEST_SAMPLE_H
#define MMO_TEST_SAMPLE_H

#include <mmo/problem.h>

enum {
    SAMPLE_TASKS = 7,
    SAMPLE_CORES = 4,
    SAMPLE_SIDE = 6,
    SAMPLE_PROFILES = 3,
    SAMPLE_GROUPS = 3,
    SAMPLE_HYPERPERIOD = 120, /* every period divides it */
};

/* `spec` points into the rest, so a sample must stay where it was drawn. */
typedef struct {
    mmo_spec spec;
    mmo_task tasks[SAMPLE_TASKS];
    mmo_profile *profiles[SAMPLE_PROFILES];
    int pins[SAMPLE_TASKS][SAMPLE_CORES];
    mmo_group groups[2][SAMPLE_GROUPS];
    size_t members[2][SAMPLE_GROUPS][SAMPLE_TASKS];
} sample;

void sample_draw(sample *s, uint64_t seed, bool with_rules);
void sample_clear(sample *s);

/* Aborts if the library refuses the spec. */
mmo_problem *problem_of(const mmo_spec *spec);

#endif
