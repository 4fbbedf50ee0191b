#include "heuristic/sizes.h"

#include "core/model.h"

#include <math.h>

enum {
    ENTRIES_BETWEEN_POLLS = 1 << 14
};

static double reference_utilization(const mmo_problem *problem, size_t task)
{
    const mmo_profile *profile = problem->spec.tasks[task].profile;
    mmo_cell full = profile ? profile->grid.size : (mmo_cell){1, 1};
    return mmo_ratio_value(mmo_utilization(problem, task, full));
}

static void fill_values(mmo_sizes *sizes, const mmo_problem *problem)
{
    double total = 0;
    for (size_t task = 0; task < problem->spec.task_count; task++)
        total += sizes->values[task] = reference_utilization(problem, task);
    for (size_t task = 0; task < problem->spec.task_count; task++) {
        sizes->values[task] = ceil(ldexp(sizes->values[task], 51 - ilogb(total)));
        sizes->total_value += sizes->values[task];
    }
}

/* Whether γ × U ≤ size × cap. Cross-multiplied, the sides take up to 146 bits. */
static bool is_at_most(mmo_ratio utilization, mmo_ratio cap, int gamma, int size)
{
    __uint128_t left = (__uint128_t)utilization.numerator * cap.denominator;
    __uint128_t right = (__uint128_t)utilization.denominator * cap.numerator;
    __uint128_t left_low = (__uint128_t)(uint64_t)left * (unsigned)gamma;
    __uint128_t right_low = (__uint128_t)(uint64_t)right * (unsigned)size;
    __uint128_t left_high = (left >> 64) * (unsigned)gamma + (left_low >> 64);
    __uint128_t right_high = (right >> 64) * (unsigned)size + (right_low >> 64);
    return left_high == right_high ? (uint64_t)left_low <= (uint64_t)right_low
                                   : left_high < right_high;
}

static float scaled_size(mmo_ratio utilization, double load, mmo_ratio cap, int gamma)
{
    if (load > 2)
        return INFINITY;
    int size = (int)(load * gamma + 0.5);
    double excess = load * gamma - size;
    size += fabs(excess) > 1e-6 ? excess > 0 : !is_at_most(utilization, cap, gamma, size);
    return size <= gamma ? (float)size : INFINITY;
}

static void fill_cell(mmo_sizes *sizes, const mmo_problem *problem, mmo_cell cell, int gamma)
{
    size_t tasks = problem->spec.task_count;
    mmo_ratio cap = problem->spec.rules.max_utilization;
    double per_cap = 1 / mmo_ratio_value(cap);
    float *column = mmo_table_column(&sizes->sizes, cell);
    double *loads = sizes->loads + (size_t)mmo_cell_index(cell, sizes->sizes.size.cache) * tasks;
    for (size_t task = 0; task < tasks; task++) {
        mmo_ratio utilization = mmo_utilization(problem, task, cell);
        loads[task] = utilization.numerator ? mmo_ratio_value(utilization) * per_cap : INFINITY;
        column[task * MMO_LANES] = scaled_size(utilization, loads[task], cap, gamma);
    }
}

bool mmo_sizes_build(mmo_sizes *sizes, mmo_run *run, int gamma)
{
    const mmo_problem *problem = mmo_run_problem(run);
    mmo_arena *arena = mmo_run_arena(run);
    size_t tasks = problem->spec.task_count;
    mmo_cell grid = {problem->spec.platform.bandwidth, problem->spec.platform.cache};
    int cells = grid.bandwidth * grid.cache;
    *sizes = (mmo_sizes){
        .values = MMO_NEW(arena, double, tasks),
        .sizes = {MMO_NEW(arena, float, mmo_slot_count(grid) * tasks), (int)tasks, grid},
        .loads = MMO_NEW(arena, double, cells *tasks),
    };
    if (arena->failure)
        return false;
    fill_values(sizes, problem);
    int poll_every = ENTRIES_BETWEEN_POLLS / (int)tasks + 1;
    for (int index = 0; index < cells; index++) {
        if (index % poll_every == 0 && mmo_run_stopped(run))
            return false;
        fill_cell(sizes, problem, mmo_cell_at(index, grid.cache), gamma);
    }
    return true;
}
