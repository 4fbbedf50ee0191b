/* One thread's tools for exploring totals, and what it does with them. */
#ifndef MMO_EXACT_WORKER_H
#define MMO_EXACT_WORKER_H

#include "exact/board.h"
#include "exact/packer.h"
#include "exact/walk.h"

/* A split that its first, brief search did not settle. */
typedef struct {
    mmo_cell total;
    double ratio;   /* the lower, the likelier it is to be packed */
    int64_t effort; /* the budget of its last search */
    int64_t serial; /* breaks ties */
    bool refuted;
    mmo_cell cells[]; /* one for each seat */
} mmo_hard_split;

/* An empty list with `room` for so many. */
mmo_list mmo_hard_split_list(const mmo_instance *instance, size_t room, mmo_arena *arena);

typedef struct {
    const mmo_instance *instance;
    mmo_meter *meter;
    mmo_cuts cuts;
    mmo_packer packer;
    float *prices;
    mmo_board *board;     /* if set, each cut settles what it can there */
    mmo_packing *packing; /* where a packing goes */
    mmo_list hard;        /* its room is given, and never grows */
} mmo_worker;

void mmo_worker_init(mmo_worker *worker, const mmo_instance *instance, mmo_meter *meter,
                     mmo_arena *arena);

/* Adds the first cut, which prices each item at its demand. */
void mmo_worker_start(mmo_worker *worker);

/* Gives the packer a split. If weights refute it, adds the cut that they yield and returns true. */
bool mmo_worker_cuts_off(mmo_worker *worker, const mmo_cell *cells);

/* Tries to pack the promising split that the packer has taken on, and keeps no record of it. */
bool mmo_worker_try_hard(mmo_worker *worker);

/* Tries the most promising splits of `total`, for at most about `budget` work. */
bool mmo_worker_probe(mmo_worker *worker, mmo_cell total, int64_t budget);

/* Goes on with a walk for about `budget` work, or until `hard` is full. MMO_REFUTED means that the
 * walk is over, and that only its hard splits could still be packed. */
mmo_outcome mmo_worker_walk(mmo_worker *worker, mmo_walk *walk, int64_t budget);

#endif
