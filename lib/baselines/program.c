#include "baselines/program.h"

#include <math.h>
#include <string.h>

const char *const mmo_program_names[] = {"ilp-b", "ilp-k", "mip-b", "mip-k", NULL};

static int cache_choices(const mmo_platform *platform)
{
    return platform->cache - platform->min_cache + 1;
}

int mmo_program_cell_count(const mmo_program *program)
{
    const mmo_platform *platform = &program->problem->spec.platform;
    return (platform->bandwidth - platform->min_bandwidth + 1) * cache_choices(platform);
}

mmo_cell mmo_program_cell(const mmo_program *program, int index)
{
    const mmo_platform *platform = &program->problem->spec.platform;
    return (mmo_cell){platform->min_bandwidth + index / cache_choices(platform),
                      platform->min_cache + index % cache_choices(platform)};
}

double mmo_program_utilization(const mmo_program *program, int task, mmo_cell cell, double most)
{
    mmo_ratio utilization = mmo_utilization(program->problem, (size_t)task, cell);
    return utilization.numerator ? fmin(mmo_ratio_value(utilization), most) : most;
}

mmo_code mmo_program_init(mmo_program *program, const mmo_problem *problem, const char *name,
                          bool as_printed, mmo_arena *arena, mmo_error *error)
{
    const mmo_spec *spec = &problem->spec;
    bool from_paper = strncmp(name, "ilp", 3) == 0;
    *program = (mmo_program){
        .problem = problem,
        .formulation = from_paper ? &mmo_ilp_formulation : &mmo_mip_formulation,
        .objective = strchr(name, 'b') ? MMO_BANDWIDTH : MMO_CACHE,
        .as_printed = as_printed,
        .budget = {spec->platform.bandwidth, spec->platform.cache},
        .cap = mmo_ratio_value(spec->rules.max_utilization),
        .arena = arena,
    };
    if (as_printed && !from_paper)
        return mmo_fail(error, MMO_INVALID,
                        "as_printed: the paper prints only ilp-b and ilp-k; %s is a reconstruction",
                        name);
    uint64_t placements = (uint64_t)spec->task_count * (uint64_t)mmo_program_cell_count(program) *
                          (uint64_t)spec->platform.cores;
    if (placements > program->formulation->most_placements)
        return mmo_fail(
            error, MMO_INVALID, "solver: tasks × cells × cores is %llu, and %s takes at most %zu",
            (unsigned long long)placements, name, program->formulation->most_placements);
    return MMO_OK;
}

static void write_total(const mmo_program *program, mmo_lp *lp, mmo_resource resource)
{
    for (int core = 0; core < program->problem->spec.platform.cores; core++)
        program->formulation->amount(program, lp, resource, core);
}

/* Equations 6 and 7 of the paper. */
static void write_budget(const mmo_program *program, mmo_lp *lp)
{
    mmo_lp_row(lp, "bandwidth");
    write_total(program, lp, MMO_BANDWIDTH);
    mmo_lp_end_row(lp, "<=", program->budget.bandwidth);
    mmo_lp_row(lp, "cache");
    write_total(program, lp, MMO_CACHE);
    mmo_lp_end_row(lp, "<=", program->budget.cache);
}

static void write_choice(mmo_lp *lp, const char *stem, int task, uint64_t cores)
{
    mmo_lp_row(lp, stem);
    for (int core = 0; core < MMO_MAX_CORES; core++) {
        if (cores >> core & 1)
            mmo_lp_term(lp, 1, MMO_LP_VAR('x', task, core));
    }
    mmo_lp_end_row(lp, "=", 1);
}

/* Equation 3, and the pins. */
static void write_tasks(const mmo_problem *problem, mmo_lp *lp)
{
    uint64_t all = mmo_all_cores(problem->spec.platform.cores);
    for (int task = 0; task < (int)problem->spec.task_count && !lp->closed; task++) {
        write_choice(lp, "task", task, all);
        if (problem->allowed[task] != all)
            write_choice(lp, "pin", task, problem->allowed[task]);
    }
}

static void write_together(mmo_lp *lp, const mmo_group *group, int core)
{
    for (size_t i = 1; i < group->count; i++) {
        mmo_lp_row(lp, "together");
        mmo_lp_term(lp, 1, MMO_LP_VAR('x', (int)group->tasks[0], core));
        mmo_lp_term(lp, -1, MMO_LP_VAR('x', (int)group->tasks[i], core));
        mmo_lp_end_row(lp, "=", 0);
    }
}

static void write_apart(mmo_lp *lp, const mmo_group *group, int core)
{
    if (group->count < 2)
        return;
    mmo_lp_row(lp, "apart");
    for (size_t i = 0; i < group->count; i++)
        mmo_lp_term(lp, 1, MMO_LP_VAR('x', (int)group->tasks[i], core));
    mmo_lp_end_row(lp, "<=", 1);
}

/* With the cell, fewer than `overload` of the tasks; without it, the row allows them all. */
static void write_cut(const mmo_program *program, mmo_lp *lp, const mmo_cut *cut, int core)
{
    int slack = cut->task_count - cut->overload + 1;
    for (int cell = 0; cell < cut->cell_count && !lp->closed; cell++) {
        mmo_lp_row(lp, "cut");
        for (int i = 0; i < cut->task_count; i++)
            mmo_lp_term(lp, 1, MMO_LP_VAR('x', cut->tasks[i], core));
        int terms = program->formulation->has_cell(lp, slack, cut->cells[cell], core);
        mmo_lp_end_row(lp, "<=", cut->overload - 1 + slack * terms);
    }
}

static void write_core_rules(const mmo_program *program, mmo_lp *lp, int core)
{
    const mmo_rules *rules = &program->problem->spec.rules;
    for (size_t i = 0; i < rules->together_count && !lp->closed; i++)
        write_together(lp, &rules->together[i], core);
    for (size_t i = 0; i < rules->apart_count && !lp->closed; i++)
        write_apart(lp, &rules->apart[i], core);
    for (const mmo_cut *cut = program->cuts; cut; cut = cut->next)
        write_cut(program, lp, cut, core);
}

bool mmo_program_write(const mmo_program *program, mmo_lp *lp)
{
    const mmo_spec *spec = &program->problem->spec;
    const mmo_formulation *formulation = program->formulation;
    for (size_t i = 0; i < sizeof formulation->legend / sizeof *formulation->legend; i++) {
        if (formulation->legend[i])
            mmo_lp_line(lp, formulation->legend[i]);
    }
    mmo_lp_line(lp, "Minimize");
    mmo_lp_row(lp, "partitions");
    write_total(program, lp, program->objective);

    mmo_lp_line(lp, "Subject To");
    write_budget(program, lp);
    write_tasks(program->problem, lp);
    for (int core = 0; core < spec->platform.cores; core++)
        write_core_rules(program, lp, core);
    formulation->finish(program, lp);

    for (int task = 0; task < (int)spec->task_count && !lp->closed; task++) {
        for (int core = 0; core < spec->platform.cores; core++)
            mmo_lp_list(lp, MMO_LP_VAR('x', task, core));
    }
    mmo_lp_line(lp, "End");
    return mmo_lp_flush(lp);
}

void mmo_program_read(const mmo_program *program, mmo_lp_variable variable, double value,
                      mmo_allocation *allocation)
{
    if (!(value > 0.5 && value < MMO_MAX_PARTITIONS + 1) || variable.index_count == 0)
        return;
    int core = variable.indices[variable.index_count - 1]; /* always the last index */
    if (core >= allocation->core_count)
        return;
    if (variable.letter != 'x')
        program->formulation->read(variable, (int)lround(value), allocation);
    else if ((size_t)variable.indices[0] < allocation->task_count)
        allocation->core_of[variable.indices[0]] = core;
}
