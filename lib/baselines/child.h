/* A child process that works for one search, and outlives neither it nor this process. */
#ifndef MMO_BASELINES_CHILD_H
#define MMO_BASELINES_CHILD_H

#include "core/run.h"

#include <limits.h>

/* Looks `name` up on PATH. */
bool mmo_find_program(const char *name, char path[PATH_MAX]);

typedef struct {
    const char *path;
    const char *const *arguments; /* its name first, until NULL */
    int input;                    /* a descriptor for its standard input */
    int output;                   /* and one for its standard output and error */
    size_t memory_limit;          /* of resident bytes; 0 means none */
} mmo_child;

/* Runs the child, and kills it as soon as the search stops; `*finished` says whether it ended by
 * itself. MMO_TOO_LARGE past the memory limit; MMO_FAILED when it cannot start or ends with a
 * signal or a failing status. */
mmo_code mmo_child_run(mmo_run *run, const mmo_child *child, bool *finished, mmo_error *error);

#endif
