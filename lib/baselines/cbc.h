/* One run of the CBC solver on a program. Model and answer pass through memory, not files. */
#ifndef MMO_BASELINES_CBC_H
#define MMO_BASELINES_CBC_H

#include "baselines/program.h"
#include "core/run.h"

/* What CBC says, to within its tolerances. */
typedef struct {
    bool found;    /* it gave an assignment, which nothing has checked */
    bool complete; /* it searched to the end: that assignment is the best, or there is none */
} mmo_cbc_outcome;

/* Ends within the search's time and memory, and fills `answer` when it finds an assignment.
 * MMO_UNAVAILABLE when CBC is not installed. */
mmo_code mmo_cbc_solve(mmo_run *run, const mmo_program *program, mmo_allocation *answer,
                       mmo_cbc_outcome *outcome, mmo_error *error);

#endif
