/* The sweep: every workload at every cell, with one cache switch for each size. It runs from the
 * richest cell down, so that a workload which cannot make a profile at all is found first. */
#ifndef AGENT_SWEEP_H
#define AGENT_SWEEP_H

#include "sweep/journal.h"
#include "sweep/progress.h"
#include "sweep/rig.h"

typedef struct {
    const workload *workload;
    json_t *settings;
    timings timings;
    journal journal;
    bool failed; /* and reported; the other workloads go on */
} sweep_item;

typedef struct {
    rig *rig;
    mmo_cell least; /* poorer cells are left unusable */
    mmo_cell size;
    sweep_item *items;
    size_t count;
    progress progress;
} sweep;

typedef struct {
    const workload *workloads;
    size_t count;
    mmo_cell least;
    const char *journal_folder; /* gets a folder for each workload */
    bool restart;
} sweep_plan;

/* Refuses a grid with any cell that the back end cannot apply, and reads the journals. It leaves
 * the machine alone. The caller closes `s` whatever the outcome. */
mmo_code sweep_open(sweep *s, rig *r, const sweep_plan *plan, mmo_error *error);

/* Fails when the machine or a journal does, or on a stop request. A failing workload only marks
 * its own item. */
mmo_code sweep_run(sweep *s, mmo_error *error);
void sweep_close(sweep *s);

/* The back end's reason, and a way round it, for the first cell from `least` up that it refuses. */
mmo_code sweep_admit(const rig *r, mmo_cell least, mmo_error *error);

/* The database's B and K. */
mmo_cell full_cell(const rig *r);

#endif
