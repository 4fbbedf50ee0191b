/* From a problem to CaM's units and tables. */
#include "baselines/cam.h"

#include <math.h>

/* What an unusable cell counts as in a slowdown vector, so that it does not drown all the rest. */
#define WORST_SLOWDOWN 64.0

static int find_leader(int *leader, int task)
{
    while (leader[task] != task)
        task = leader[task] = leader[leader[task]];
    return task;
}

/* Numbers the sets of tasks that `together` joins. */
static int number_units(const mmo_spec *spec, int *leader, int *unit_of)
{
    int count = 0;
    for (int task = 0; task < (int)spec->task_count; task++)
        leader[task] = task;
    for (size_t i = 0; i < spec->rules.together_count; i++) {
        const mmo_group *group = &spec->rules.together[i];
        for (size_t j = 1; j < group->count; j++) {
            int joined = find_leader(leader, (int)group->tasks[j]);
            leader[joined] = find_leader(leader, (int)group->tasks[0]);
        }
    }
    for (int task = 0; task < (int)spec->task_count; task++) {
        if (leader[task] == task)
            unit_of[task] = count++;
    }
    for (int task = 0; task < (int)spec->task_count; task++)
        unit_of[task] = unit_of[find_leader(leader, task)];
    return count;
}

static int64_t fixed_point(mmo_ratio ratio)
{
    double scaled = mmo_ratio_value(ratio) * (double)MMO_CAM_ONE;
    return ratio.numerator && scaled < (double)MMO_CAM_UNUSABLE ? (int64_t)scaled
                                                                : MMO_CAM_UNUSABLE;
}

static void add_task(const mmo_cam *cam, mmo_cam_unit *unit, size_t task)
{
    const mmo_problem *problem = mmo_run_problem(cam->run);
    unit->allowed &= problem->allowed[task];
    unit->reference = INT64_MAX;
    for (int index = 0; index < cam->cell_count; index++) {
        mmo_cell cell = mmo_cell_at(index, cam->platform.cache);
        unit->load[index] += fixed_point(mmo_utilization(problem, task, cell));
        if (unit->load[index] < unit->reference)
            unit->reference = unit->load[index];
    }
}

static void describe_slowdowns(const mmo_cam *cam, mmo_cam_unit *unit)
{
    for (int cell = 0; cell < cam->cell_count; cell++) {
        double slowdown = (double)(unit->load[cell] + 1) / (double)(unit->reference + 1);
        unit->slowdowns[cell] = (float)fmin(slowdown, WORST_SLOWDOWN);
    }
}

static void note_apart_groups(mmo_cam *cam, const mmo_rules *rules)
{
    for (size_t i = 0; i < rules->apart_count; i++) {
        for (size_t j = 0; j < rules->apart[i].count; j++)
            cam->units[cam->unit_of[rules->apart[i].tasks[j]]].apart_count++;
    }
    for (mmo_cam_unit *unit = cam->units; unit < cam->units + cam->unit_count; unit++) {
        if (unit->apart_count)
            unit->apart = mmo_run_alloc(cam->run, (size_t)unit->apart_count, sizeof *unit->apart);
        unit->apart_count = 0;
    }
    for (size_t i = 0; i < rules->apart_count && !mmo_run_stopped(cam->run); i++) {
        for (size_t j = 0; j < rules->apart[i].count; j++) {
            mmo_cam_unit *unit = &cam->units[cam->unit_of[rules->apart[i].tasks[j]]];
            if (unit->apart_count && unit->apart[unit->apart_count - 1] == (int)i)
                unit->allowed = 0; /* it must be apart from itself */
            unit->apart[unit->apart_count++] = (int)i;
        }
    }
}

/* A unit's tables are allocated as it is reached, so that the clock is read between them. */
static bool fill_units(mmo_cam *cam, size_t task_count)
{
    mmo_arena *arena = mmo_run_arena(cam->run);
    for (size_t task = 0; task < task_count; task++) {
        mmo_cam_unit *unit = &cam->units[cam->unit_of[task]];
        if (!unit->load) {
            unit->load = MMO_NEW(arena, int64_t, cam->cell_count);
            unit->slowdowns = MMO_NEW(arena, float, cam->cell_count);
            unit->allowed = UINT64_MAX;
        }
        if (!unit->load || !unit->slowdowns || mmo_run_stopped(cam->run))
            return false;
        add_task(cam, unit, task);
        describe_slowdowns(cam, unit);
    }
    return true;
}

bool mmo_cam_prepare(mmo_cam *cam, mmo_run *run)
{
    const mmo_spec *spec = &mmo_run_problem(run)->spec;
    mmo_arena *arena = mmo_run_arena(run);
    int cell_count = spec->platform.bandwidth * spec->platform.cache;
    int core_cells = spec->platform.cores * cell_count;
    *cam = (mmo_cam){
        .run = run,
        .platform = spec->platform,
        .cell_count = cell_count,
        .cap = fixed_point(spec->rules.max_utilization) + 1, /* past any rounding of a full core */
        .random = mmo_run_options(run)->seed,
        .units = MMO_NEW(arena, mmo_cam_unit, spec->task_count),
        .unit_of = MMO_NEW(arena, int, spec->task_count),
        .by_size = MMO_NEW(arena, mmo_cam_rank, spec->task_count),
        .load = MMO_NEW(arena, int64_t, core_cells),
        .occupied = MMO_NEW(arena, uint64_t, spec->rules.apart_count + 1),
        .centres = MMO_NEW(arena, float, core_cells),
        .ranks = MMO_NEW(arena, mmo_cam_rank, spec->task_count),
    };
    int *leader = MMO_NEW(arena, int, spec->task_count);
    if (arena->failure)
        return false;
    cam->unit_count = number_units(spec, leader, cam->unit_of);
    if (!fill_units(cam, spec->task_count))
        return false;
    note_apart_groups(cam, &spec->rules);
    for (int unit = 0; unit < cam->unit_count; unit++) {
        cam->by_size[unit] = (mmo_cam_rank){-(double)cam->units[unit].reference, unit};
        cam->total_reference += cam->units[unit].reference;
    }
    mmo_cam_sort(cam->by_size, cam->unit_count);
    return !mmo_run_stopped(run);
}
