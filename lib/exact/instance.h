/* A query prepared for searching. It is immutable once built, so threads share it.
 * Tasks that must share a core are merged into items, and cores are renumbered as seats, so that
 * interchangeable ones are neighbours. */
#ifndef MMO_EXACT_INSTANCE_H
#define MMO_EXACT_INSTANCE_H

#include "exact/meter.h"
#include "exact/query.h"
#include "kernels/kernels.h"

typedef struct {
    const int *tasks;
    int task_count;
    uint64_t seats;    /* where it may go */
    float demand;      /* its size with all resources, as a guide */
    bool twin;         /* interchangeable with the item before it */
    const int *groups; /* the apart groups that it is in */
    int group_count;
} mmo_item;

typedef struct {
    int kind;     /* seats of one kind admit the same items, and are neighbours */
    int resident; /* the item that may go nowhere else, or -1 */
    int core;
} mmo_seat;

typedef struct {
    const mmo_problem *problem;
    const mmo_query *query;
    const mmo_kernels *kernels;
    mmo_item *items; /* by falling demand */
    int item_count;
    int *item_of; /* for each task, or -1 */
    mmo_seat seats[MMO_MAX_CORES];
    int seat_count;
    int kind_count;
    int group_count;
    int fewest_seats;   /* that any allocation uses */
    bool contradictory; /* the placement rules alone rule out every allocation */
    mmo_cell grid;
    mmo_cell least;
    /* Utilization over the limit. Never above the true value, and infinite only where the item
     * does not fit even alone. */
    mmo_table sizes;
    /* For each cell, row-major. A cell is dropped when it is below the minimum, or when a smaller
     * one is at least as fast for every task: no point of the front needs it. */
    bool *useful;
} mmo_instance;

/* An allocation in an instance's terms. */
typedef struct {
    mmo_cell cells[MMO_MAX_CORES]; /* by seat; {0, 0} when idle */
    uint8_t *seat_of;              /* by item */
} mmo_packing;

/* Memory comes from the run. False when that is refused or the run stops. */
bool mmo_instance_build(mmo_instance *instance, mmo_run *run, const mmo_query *query);

/* The first half of that: items, seats and groups. */
bool mmo_instance_build_items(mmo_instance *instance, mmo_arena *arena);

static inline float mmo_size(const mmo_instance *instance, int item, mmo_cell cell)
{
    return mmo_table_column(&instance->sizes, cell)[item * MMO_LANES];
}

/* Scratch for exact verdicts; one for each thread. */
typedef struct {
    mmo_ratio *terms;
    uint64_t *words;
    int *items;
} mmo_scales;

void mmo_scales_init(mmo_scales *scales, const mmo_instance *instance, mmo_arena *arena);

/* Whether these items fit one core with this cell, exactly. */
bool mmo_instance_fits(const mmo_instance *instance, const mmo_scales *scales, const int *items,
                       int count, mmo_cell cell);

/* The same for every seat of a packing. */
bool mmo_packing_fits(const mmo_instance *instance, const mmo_scales *scales,
                      const mmo_packing *packing);

/* Whether an apart rule keeps `item` from the items whose entry in `place_of` is `place`, not
 * counting the item `leaving`. Also true once the meter stops. */
bool mmo_instance_clashes(const mmo_instance *instance, mmo_meter *meter, int item,
                          const uint8_t *place_of, int place, int leaving);

void mmo_packing_to_plan(const mmo_instance *instance, const mmo_packing *packing, mmo_plan *plan);

#endif
