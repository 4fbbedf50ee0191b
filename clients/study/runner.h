/* Running a study's searches on the daemon, several at a time. */
#ifndef MMO_STUDY_RUNNER_H
#define MMO_STUDY_RUNNER_H

#include "study/folder.h"

#define STUDY_MAX_JOBS 256

typedef struct {
    study_recipe recipe;
    study_list tasks;
    study_list loads;
    study_list solvers;
    int sets; /* for each number of tasks and each load */
    uint64_t limit_ns;
    int jobs;
    bool quiet;
    mmo_client_settings client;
} study_plan;

size_t study_plan_searches(const study_plan *plan);

/* Runs each search that has no row, that failed, or that ran out of a shorter time limit, and
 * records it at once. Progress goes to stderr. */
mmo_code study_run(const study_plan *plan, study_folder *folder, mmo_error *error);

#endif
