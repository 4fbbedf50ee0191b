/* The systems that the paper compares MMO with. None of them proves anything about a front. */
#ifndef MMO_BASELINES_BASELINES_H
#define MMO_BASELINES_BASELINES_H

#include "core/run.h"

/* Ends with NULL. */
extern const mmo_solver *const mmo_baselines[];

#endif
