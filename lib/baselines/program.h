/* A problem as a mixed-integer linear program: the parts that both formulations share.
 * In both, x_i_m is 1 when task i runs on core m, and tasks and cores count from 0. */
#ifndef MMO_BASELINES_PROGRAM_H
#define MMO_BASELINES_PROGRAM_H

#include "baselines/lp_text.h"
#include "core/model.h"

#include <mmo/check.h>

typedef enum {
    MMO_BANDWIDTH,
    MMO_CACHE,
} mmo_resource;

static inline int *mmo_amount(mmo_cell *cell, mmo_resource resource)
{
    return resource == MMO_BANDWIDTH ? &cell->bandwidth : &cell->cache;
}

/* Any `overload` of these tasks are too much for a core that has one of these cells. */
typedef struct mmo_cut {
    const struct mmo_cut *next;
    int *tasks;
    int task_count;
    int overload;
    mmo_cell *cells;
    int cell_count;
} mmo_cut;

typedef struct mmo_formulation mmo_formulation;

typedef struct {
    const mmo_problem *problem;
    const mmo_formulation *formulation;
    mmo_resource objective;
    bool as_printed; /* every core takes partitions */
    mmo_cell budget; /* for all cores together */
    double cap;
    const mmo_cut *cuts;
    mmo_arena *arena; /* for scratch; a failure there closes the text */
} mmo_program;

struct mmo_formulation {
    const char *legend[4];  /* comment lines; unused ones are NULL */
    size_t most_placements; /* tasks × cells × cores, which the text's size follows */
    /* Writes the terms whose sum is one core's partitions of `resource`. */
    void (*amount)(const mmo_program *program, mmo_lp *lp, mmo_resource resource, int core);
    /* Writes terms of this weight, and returns how many: all are 1 when the core has this cell. */
    int (*has_cell)(mmo_lp *lp, double weight, mmo_cell cell, int core);
    /* Writes its own rows, then a "Binary" section with its own variables. */
    void (*finish)(const mmo_program *program, mmo_lp *lp);
    /* Records what a variable other than x, with a positive whole value, says about the cores. */
    void (*read)(mmo_lp_variable variable, int value, mmo_allocation *allocation);
};

extern const mmo_formulation mmo_ilp_formulation;
extern const mmo_formulation mmo_mip_formulation;

/* "ilp-b", "ilp-k", "mip-b", "mip-k" and NULL. */
extern const char *const mmo_program_names[];

/* Sets up the program with one of those names. MMO_INVALID when it is too big to be worth
 * writing, and for `as_printed` with a program that the paper does not print. */
mmo_code mmo_program_init(mmo_program *program, const mmo_problem *problem, const char *name,
                          bool as_printed, mmo_arena *arena, mmo_error *error);

/* Writes and flushes the whole file. Returns whether the text stayed open. */
bool mmo_program_write(const mmo_program *program, mmo_lp *lp);

/* Records one variable of a solution. Indices that are out of range are ignored. */
void mmo_program_read(const mmo_program *program, mmo_lp_variable variable, double value,
                      mmo_allocation *allocation);

/* The cells that one core may get, numbered from 0 by bandwidth and then by cache. */
int mmo_program_cell_count(const mmo_program *program);
mmo_cell mmo_program_cell(const mmo_program *program, int index);

/* C/T, or `most` where that is less or the task cannot use the cell. */
double mmo_program_utilization(const mmo_program *program, int task, mmo_cell cell, double most);

#endif
