/* Task sets as the paper draws them, over profiles from a formula. Nothing here is measured.
 *
 * A profile's time at (b, k) is (1 + (m / b)^3)^(1/3) × (1 + noise), where the memory traffic m is
 * appetite × (floor + (1 − floor) × e^((1 − k) / working set)), each drawn for the profile. */
#ifndef MMO_TEST_WORKLOAD_H
#define MMO_TEST_WORKLOAD_H

#include <mmo/problem.h>

enum {
    WORKLOAD_PROFILES = 43
};

typedef struct {
    mmo_platform platform;
    int profile_count; /* up to WORKLOAD_PROFILES */
    double noise;      /* its standard deviation */
} workload_kind;

typedef struct {
    workload_kind kind;
    mmo_profile *profiles[WORKLOAD_PROFILES];
    mmo_spec spec; /* the set drawn last */
    mmo_task *tasks;
    char (*names)[16];
    uint64_t random;
} workload;

/* These abort when memory runs out. */
void workload_init(workload *w, workload_kind kind, uint64_t seed);

/* Draws `count` tasks whose reference utilizations are uniform among those that sum to `load`. */
const mmo_spec *workload_draw(workload *w, size_t count, double load);

void workload_clear(workload *w);

#endif
