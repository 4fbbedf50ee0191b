/* Counts a thread's work, and looks at the clock every so often. */
#ifndef MMO_EXACT_METER_H
#define MMO_EXACT_METER_H

#include "core/run.h"

enum {
    MMO_WORK_BETWEEN_POLLS = 100 * 1000
};

typedef struct {
    mmo_run *run;
    const atomic_bool *leave; /* NULL on the search's own thread */
    int64_t work;
    int64_t next_poll;
    uint64_t nodes;
    bool stopped; /* stays true; whatever was under way must be treated as unsettled */
} mmo_meter;

/* Adds work, and returns whether to stop. */
static inline bool mmo_spend(mmo_meter *meter, int64_t work)
{
    meter->work += work;
    if (meter->work >= meter->next_poll && !meter->stopped) {
        meter->next_poll = meter->work + MMO_WORK_BETWEEN_POLLS;
        meter->stopped = meter->leave ? atomic_load(meter->leave) || mmo_run_expired(meter->run)
                                      : mmo_run_stopped(meter->run);
    }
    return meter->stopped;
}

#endif
