/* MMO, the heuristic of Sun et al. (ECRTS 2025): the outer layer, Algorithm 1. */
#ifndef MMO_HEURISTIC_MMO_H
#define MMO_HEURISTIC_MMO_H

#include "core/run.h"

/* Offers the run the front that the paper's algorithm gives. It knows nothing of placement rules.
 */
mmo_code mmo_heuristic_solve(mmo_run *run, mmo_error *error);

/* The same as a part of another search, whose progress it leaves alone. */
mmo_code mmo_heuristic_contribute(mmo_run *run);

#endif
