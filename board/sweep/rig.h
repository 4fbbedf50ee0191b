/* The machine under a back end, for as long as measurements are taken. How to restore it is on disk
 * before the first change, so that even a killed agent can be cleaned up after. */
#ifndef AGENT_RIG_H
#define AGENT_RIG_H

#include "backends/backend.h"
#include "sweep/timings.h"
#include "sweep/workload.h"

typedef struct {
    backend backend;
    int lock;      /* held while the machine is ours, else -1 */
    bool changed;  /* the machine needs restoring */
    mmo_cell cell; /* in force; zero where nothing is */
} rig;

/* `setup` has its first five members set. Restores what an earlier agent left, then opens the back
 * end. The caller closes `r` whatever the outcome. */
mmo_code rig_open(rig *r, const backend *setup, mmo_error *error);

/* Restores the machine. If that fails, its record stays for rig_recover. */
mmo_code rig_close(rig *r, mmo_error *error);

/* Restores what an agent that died left behind, if anything. */
mmo_code rig_recover(const char *state_directory, bool dry, bool *restored, mmo_error *error);
bool rig_needs_recovery(const char *state_directory);

/* Puts a cell in force, switching the cache only if it differs. */
mmo_code rig_apply(rig *r, mmo_cell cell, mmo_error *error);

/* Runs a workload under the cell in force. A run past the cap, even a warm-up, leaves the timing
 * with no runs. A run that fails is a failure. */
mmo_code rig_time(rig *r, const workload *w, cell_timing *timing, mmo_error *error);

#endif
