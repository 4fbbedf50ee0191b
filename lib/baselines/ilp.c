/* The paper's 0-1 program, equations 1 to 10. Unless it is asked for as printed, a variable u_m
 * replaces the 1 in equations 4 and 5, so that a core with no tasks takes no partitions. */
#include "baselines/program.h"

/* Any load above the cap rules a cell out, and far larger ones only harm a solver's arithmetic. */
#define LARGEST_UTILIZATION 100.0

static mmo_lp_variable count_variable(mmo_resource resource, int count, int core)
{
    return MMO_LP_VAR(resource == MMO_BANDWIDTH ? 'y' : 'z', count, core);
}

static mmo_lp_variable alpha(int task, mmo_cell cell, int core)
{
    return MMO_LP_VAR('a', task, cell.bandwidth, cell.cache, core);
}

/* The fewest and the most partitions that a used core may get. */
static void count_range(const mmo_program *program, mmo_resource resource, int *least, int *most)
{
    mmo_cell poorest = mmo_program_cell(program, 0);
    mmo_cell richest = mmo_program_cell(program, mmo_program_cell_count(program) - 1);
    *least = *mmo_amount(&poorest, resource);
    *most = *mmo_amount(&richest, resource);
}

static void write_amount(const mmo_program *program, mmo_lp *lp, mmo_resource resource, int core)
{
    int least, most;
    count_range(program, resource, &least, &most);
    for (int count = least; count <= most; count++)
        mmo_lp_term(lp, count, count_variable(resource, count, core));
}

static int write_has_cell(mmo_lp *lp, double weight, mmo_cell cell, int core)
{
    mmo_lp_term(lp, weight, count_variable(MMO_BANDWIDTH, cell.bandwidth, core));
    mmo_lp_term(lp, weight, count_variable(MMO_CACHE, cell.cache, core));
    return 2;
}

/* Equation 4 or 5. */
static void write_one_count(const mmo_program *program, mmo_lp *lp, mmo_resource resource, int core)
{
    int least, most;
    count_range(program, resource, &least, &most);
    mmo_lp_row(lp, "one_count");
    for (int count = least; count <= most; count++)
        mmo_lp_term(lp, 1, count_variable(resource, count, core));
    if (!program->as_printed)
        mmo_lp_term(lp, -1, MMO_LP_VAR('u', core));
    mmo_lp_end_row(lp, "=", program->as_printed ? 1 : 0);
}

/* Equations 8 and 9. */
static void write_conjunction(mmo_lp *lp, int task, mmo_cell cell, int core)
{
    mmo_lp_row(lp, "only_if");
    mmo_lp_term(lp, 3, alpha(task, cell, core));
    mmo_lp_term(lp, -1, MMO_LP_VAR('x', task, core));
    write_has_cell(lp, -1, cell, core);
    mmo_lp_end_row(lp, "<=", 0);

    mmo_lp_row(lp, "whenever");
    mmo_lp_term(lp, 1, alpha(task, cell, core));
    mmo_lp_term(lp, -1, MMO_LP_VAR('x', task, core));
    write_has_cell(lp, -1, cell, core);
    mmo_lp_end_row(lp, ">=", -2);
}

static void write_task(const mmo_program *program, mmo_lp *lp, int task, int core)
{
    for (int cell = 0; cell < mmo_program_cell_count(program) && !lp->closed; cell++)
        write_conjunction(lp, task, mmo_program_cell(program, cell), core);
    if (program->as_printed)
        return;
    mmo_lp_row(lp, "used");
    mmo_lp_term(lp, 1, MMO_LP_VAR('x', task, core));
    mmo_lp_term(lp, -1, MMO_LP_VAR('u', core));
    mmo_lp_end_row(lp, "<=", 0);
}

/* Equation 10. */
static void write_load(const mmo_program *program, mmo_lp *lp, int core)
{
    mmo_lp_row(lp, "load");
    for (int task = 0; task < (int)program->problem->spec.task_count; task++) {
        for (int i = 0; i < mmo_program_cell_count(program) && !lp->closed; i++) {
            mmo_cell cell = mmo_program_cell(program, i);
            mmo_lp_term(lp, mmo_program_utilization(program, task, cell, LARGEST_UTILIZATION),
                        alpha(task, cell, core));
        }
    }
    mmo_lp_end_row(lp, "<=", program->cap);
}

static void list_variables(const mmo_program *program, mmo_lp *lp, int core)
{
    if (!program->as_printed)
        mmo_lp_list(lp, MMO_LP_VAR('u', core));
    for (mmo_resource resource = MMO_BANDWIDTH; resource <= MMO_CACHE; resource++) {
        int least, most;
        count_range(program, resource, &least, &most);
        for (int count = least; count <= most; count++)
            mmo_lp_list(lp, count_variable(resource, count, core));
    }
    for (int task = 0; task < (int)program->problem->spec.task_count; task++) {
        for (int cell = 0; cell < mmo_program_cell_count(program) && !lp->closed; cell++)
            mmo_lp_list(lp, alpha(task, mmo_program_cell(program, cell), core));
    }
}

static void finish(const mmo_program *program, mmo_lp *lp)
{
    const mmo_spec *spec = &program->problem->spec;
    for (int core = 0; core < spec->platform.cores && !lp->closed; core++) {
        write_one_count(program, lp, MMO_BANDWIDTH, core);
        write_one_count(program, lp, MMO_CACHE, core);
        for (int task = 0; task < (int)spec->task_count && !lp->closed; task++)
            write_task(program, lp, task, core);
        write_load(program, lp, core);
    }
    mmo_lp_line(lp, "Binary");
    for (int core = 0; core < spec->platform.cores && !lp->closed; core++)
        list_variables(program, lp, core);
}

static void read_variable(mmo_lp_variable variable, int value, mmo_allocation *allocation)
{
    (void)value;
    if (variable.index_count != 2)
        return;
    mmo_cell *cell = &allocation->cores[variable.indices[1]].cell;
    if (variable.letter == 'y')
        cell->bandwidth = variable.indices[0];
    else if (variable.letter == 'z')
        cell->cache = variable.indices[0];
}

const mmo_formulation mmo_ilp_formulation = {
    .legend = {"\\ The 0-1 program of Sun et al., ECRTS 2025, equations 1 to 10.",
               "\\ x_i_m: task i is on core m. y_b_m, z_k_m: core m has b bandwidth, k cache.",
               "\\ a_i_b_k_m: all three hold. u_m, where present: core m is used, not idle."},
    .most_placements = 400000, /* about 70 MB of text */
    .amount = write_amount,
    .has_cell = write_has_cell,
    .finish = finish,
    .read = read_variable,
};
