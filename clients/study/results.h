/* What each solver made of each task set, in memory and as CSV. Not for sharing between threads. */
#ifndef MMO_STUDY_RESULTS_H
#define MMO_STUDY_RESULTS_H

#include "study/sets.h"

#include <mmo/solve.h>

/* A solver is its index for mmo_solver_name. */
#define STUDY_MAX_SOLVERS 16
int study_solver_index(const char *name);  /* or -1 */
const char *study_solver_note(int solver); /* " (reconstruction)" or "", to follow its name */

typedef struct {
    mmo_status status;
    bool failed; /* the search ran out of memory or broke, and gave no answer */
    bool optimal;
    bool timed_out;
    double solve_ms;
    uint64_t limit_ns;
    int point_count;
    mmo_cell *points; /* by rising bandwidth */
} study_row;

typedef struct {
    study_key key;
    study_row *rows[STUDY_MAX_SOLVERS]; /* NULL where a solver has not run */
} study_set;

/* All zero is empty. */
typedef struct {
    study_set **sets; /* by tasks, then load, then index */
    size_t count;
    size_t capacity;
} study_results;

const study_row *study_results_find(const study_results *results, study_key key, int solver);

/* Copies `row`, in place of any earlier one. */
mmo_code study_results_put(study_results *results, study_key key, int solver, const study_row *row,
                           mmo_error *error);
void study_results_forget(study_results *results, int solver);
void study_results_clear(study_results *results);

/* Adds a point, where there is room for MMO_MAX_PARTITIONS. False unless it has more bandwidth and
 * less cache than the last. */
bool study_row_add_point(study_row *row, long bandwidth, long cache);

/* The least of each resource that any point uses; with no point, all that the platform has. */
mmo_cell study_row_least(const study_row *row, mmo_platform platform);

void study_csv_put_row(mmo_buffer *out, study_key key, int solver, const study_row *row);
void study_csv_put_all(mmo_buffer *out, const study_results *results); /* with the header */

/* Reads what those wrote, even after a spreadsheet has saved it. A last line that was cut short is
 * dropped, and of two rows for one search the later counts. */
mmo_code study_csv_read(const char *bytes, size_t length, study_results *results, mmo_error *error);

#endif
