#include "sweep/calibration.h"

#include "system/report.h"

/* A time of 0 is a run that was capped, or a step not yet taken. */
static bool agree(const uint64_t times[CONFIRMING_STEPS + 1], double tolerance)
{
    cell_timing range = {0};
    for (int i = 0; i <= CONFIRMING_STEPS; i++)
        cell_timing_add(&range, times[i]);
    return range.fastest_ns && cell_timing_spread(&range) <= tolerance;
}

static void show_step(const rig *r, const workload *w, const cell_timing *timing)
{
    if (r->backend.machine->dry)
        return;
    if (timing->runs)
        tell("%s: b=%d: %.3f ms", w->name, r->cell.bandwidth, (double)timing->slowest_ns / 1e6);
    else
        tell("%s: b=%d: past the time cap", w->name, r->cell.bandwidth);
}

mmo_code calibrate(rig *r, const workload *w, const calibration_plan *plan, int *settled,
                   mmo_error *error)
{
    uint64_t latest[CONFIRMING_STEPS + 1] = {0};
    *settled = 0;
    MMO_TRY(backend_admit(&r->backend, plan->first, error));
    for (mmo_cell cell = plan->first; !*settled && cell.bandwidth <= plan->most_bandwidth &&
                                      !backend_admit(&r->backend, cell, NULL);
         cell.bandwidth++) {
        cell_timing timing;
        MMO_TRY(rig_apply(r, cell, error));
        MMO_TRY(rig_time(r, w, &timing, error));
        show_step(r, w, &timing);
        latest[cell.bandwidth % (CONFIRMING_STEPS + 1)] = timing.slowest_ns;
        if (agree(latest, plan->tolerance))
            *settled = cell.bandwidth - CONFIRMING_STEPS;
    }
    return MMO_OK;
}
