/* The insides of profiles and problems, for the library's own use. */
#ifndef MMO_CORE_MODEL_H
#define MMO_CORE_MODEL_H

#include "core/arena.h"
#include "core/tiles.h"

#include <mmo/problem.h>
#include <stdatomic.h>

/* One way to read a grid. */
typedef struct {
    uint64_t *ticks; /* laid out as in mmo_grid */
    /* In tiles. Within three roundings of the exact ratio, and infinite where unusable. */
    double *slowdowns;
} mmo_surface;

struct mmo_profile {
    atomic_size_t references;
    mmo_grid grid;
    mmo_surface plain;
    mmo_surface envelope;
};

struct mmo_problem {
    mmo_spec spec;
    const mmo_task **by_name;
    uint64_t *allowed; /* for each task, a bit for each core that it may use */
    mmo_arena memory;
};

static inline uint64_t mmo_all_cores(int cores)
{
    return cores >= 64 ? UINT64_MAX : (UINT64_C(1) << cores) - 1;
}

/* The surface that the problem's rules select; NULL for a task with no profile. */
static inline const mmo_surface *mmo_task_surface(const mmo_problem *problem, size_t task)
{
    const mmo_profile *profile = problem->spec.tasks[task].profile;
    if (!profile)
        return NULL;
    return problem->spec.rules.envelope ? &profile->envelope : &profile->plain;
}

/* C/T as a fraction; the numerator is zero when the task cannot use the cell. */
static inline mmo_ratio mmo_utilization(const mmo_problem *problem, size_t task, mmo_cell cell)
{
    return (mmo_ratio){mmo_execution_ns(problem, task, cell), problem->spec.tasks[task].period_ns};
}

static inline double mmo_ratio_value(mmo_ratio ratio)
{
    return (double)ratio.numerator / (double)ratio.denominator;
}

/* Whether `a` has no more of either resource than `b`. */
static inline bool mmo_cell_within(mmo_cell a, mmo_cell b)
{
    return a.bandwidth <= b.bandwidth && a.cache <= b.cache;
}

static inline bool mmo_cell_equal(mmo_cell a, mmo_cell b)
{
    return a.bandwidth == b.bandwidth && a.cache == b.cache;
}

static inline mmo_cell mmo_cell_plus(mmo_cell a, mmo_cell b)
{
    return (mmo_cell){a.bandwidth + b.bandwidth, a.cache + b.cache};
}

static inline mmo_cell mmo_cell_minus(mmo_cell a, mmo_cell b)
{
    return (mmo_cell){a.bandwidth - b.bandwidth, a.cache - b.cache};
}

/* Where a cell of at least (1, 1) lies in a row-major grid that is `columns` wide. */
static inline int mmo_cell_index(mmo_cell cell, int columns)
{
    return (cell.bandwidth - 1) * columns + cell.cache - 1;
}

static inline mmo_cell mmo_cell_at(int index, int columns)
{
    return (mmo_cell){index / columns + 1, index % columns + 1};
}

#endif
