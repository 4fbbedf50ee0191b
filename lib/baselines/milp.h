/* The solvers ilp-b, ilp-k, mip-b and mip-k, told apart by the run's solver name. */
#ifndef MMO_BASELINES_MILP_H
#define MMO_BASELINES_MILP_H

#include "core/run.h"

/* Finds at most one point: the least of one resource and then, unless the program is asked for as
 * printed, the least of the other that goes with it. */
mmo_code mmo_milp_solve(mmo_run *run, mmo_error *error);

#endif
