/* A compact model with integer partition counts. It is a reconstruction: the model that the paper
 * calls MIP is non-linear, and stands in a report that was not available.
 *
 * Each core picks at most one cell. A task's load on a core is the product of x and the task's
 * utilization at that cell, made linear with one variable for each task and core where the 0-1
 * program has one for each task, cell and core. Three things tighten it: cells that cannot be worth
 * their partitions are ruled out, each cell bounds the work that a core can take, and cores that
 * are interchangeable are ordered by bandwidth. */
#include "baselines/program.h"

#include <math.h>
#include <stdlib.h>

/* A utilization past the cap is cut to this much of it, which keeps the linearisation tight. */
#define OVER_CAP 1.01
#define ROUNDING_ROOM 1e-9 /* keeps a rounded bound from cutting off a full core */

typedef struct {
    double work; /* the task's least utilization */
    double size; /* its utilization at one cell */
} item;

typedef struct {
    const mmo_program *program;
    mmo_lp *lp;
    int task_count;
    int cell_count;
    double *least; /* by task, over all cells */
    double *most;
    bool *wasteful;   /* by cell */
    double *capacity; /* by cell: the most work that fits */
} model;

static mmo_lp_variable count_variable(mmo_resource resource, int core)
{
    return MMO_LP_VAR(resource == MMO_BANDWIDTH ? 'b' : 'k', core);
}

static void write_amount(const mmo_program *program, mmo_lp *lp, mmo_resource resource, int core)
{
    (void)program;
    mmo_lp_term(lp, 1, count_variable(resource, core));
}

static int write_has_cell(mmo_lp *lp, double weight, mmo_cell cell, int core)
{
    mmo_lp_term(lp, weight, MMO_LP_VAR('w', cell.bandwidth, cell.cache, core));
    return 1;
}

static double utilization(const model *m, int task, int cell)
{
    return mmo_program_utilization(m->program, task, mmo_program_cell(m->program, cell),
                                   m->program->cap * OVER_CAP);
}

/* Whether every task is at least as fast at `poorer`, where that is a cell that a core may get. */
static bool is_as_good(const model *m, mmo_cell poorer, mmo_cell cell)
{
    if (!mmo_cell_within(mmo_program_cell(m->program, 0), poorer))
        return false;
    for (size_t task = 0; task < (size_t)m->task_count; task++) {
        /* An unusable cell's zero wraps round to the longest time. */
        if (mmo_execution_ns(m->program->problem, task, poorer) - 1 >
            mmo_execution_ns(m->program->problem, task, cell) - 1)
            return false;
    }
    return true;
}

static void survey_cell(model *m, int index)
{
    mmo_cell cell = mmo_program_cell(m->program, index);
    m->wasteful[index] = is_as_good(m, (mmo_cell){cell.bandwidth - 1, cell.cache}, cell) ||
                         is_as_good(m, (mmo_cell){cell.bandwidth, cell.cache - 1}, cell);
    for (int task = 0; task < m->task_count && !m->wasteful[index]; task++) {
        double size = utilization(m, task, index);
        m->least[task] = index == 0 ? size : fmin(m->least[task], size);
        m->most[task] = fmax(m->most[task], size);
    }
}

static int by_falling_density(const void *a, const void *b)
{
    const item *left = a;
    const item *right = b;
    double difference = right->work / right->size - left->work / left->size;
    return (difference > 0) - (difference < 0);
}

/* The fractional knapsack. */
static double cell_capacity(const model *m, int cell, item *items)
{
    double room = m->program->cap + ROUNDING_ROOM;
    size_t count = 0;
    for (int task = 0; task < m->task_count; task++) {
        items[count] = (item){m->least[task], utilization(m, task, cell)};
        count += items[count].size <= room;
    }
    qsort(items, count, sizeof *items, by_falling_density);
    double work = 0;
    for (size_t i = 0; i < count && room > 0; i++) {
        work += items[i].work * fmin(1, room / items[i].size);
        room -= items[i].size;
    }
    return work + ROUNDING_ROOM;
}

static void survey(model *m)
{
    mmo_arena *arena = m->program->arena;
    m->least = MMO_NEW(arena, double, m->task_count);
    m->most = MMO_NEW(arena, double, m->task_count);
    m->wasteful = MMO_NEW(arena, bool, m->cell_count);
    m->capacity = MMO_NEW(arena, double, m->cell_count);
    item *items = MMO_NEW(arena, item, m->task_count);
    if (arena->failure) {
        m->lp->closed = true;
        return;
    }
    /* Flushing lets the reader of the text stop us. */
    for (int cell = 0; cell < m->cell_count && mmo_lp_flush(m->lp); cell++)
        survey_cell(m, cell);
    for (int cell = 0; cell < m->cell_count && mmo_lp_flush(m->lp); cell++)
        m->capacity[cell] = m->wasteful[cell] ? 0 : cell_capacity(m, cell, items);
}

/* A term for each cell that is worth having. */
static void write_cell_term(const model *m, double weight, int cell, int core)
{
    if (!m->wasteful[cell])
        write_has_cell(m->lp, weight, mmo_program_cell(m->program, cell), core);
}

static void write_cell_choice(const model *m, int core)
{
    mmo_lp_row(m->lp, "one_cell");
    for (int cell = 0; cell < m->cell_count; cell++)
        write_cell_term(m, 1, cell, core);
    mmo_lp_term(m->lp, -1, MMO_LP_VAR('u', core));
    mmo_lp_end_row(m->lp, "=", 0);

    for (mmo_resource resource = MMO_BANDWIDTH; resource <= MMO_CACHE; resource++) {
        mmo_lp_row(m->lp, "count");
        for (int index = 0; index < m->cell_count; index++) {
            mmo_cell cell = mmo_program_cell(m->program, index);
            write_cell_term(m, *mmo_amount(&cell, resource), index, core);
        }
        mmo_lp_term(m->lp, -1, count_variable(resource, core));
        mmo_lp_end_row(m->lp, "=", 0);
    }
}

/* t ≥ U(cell) − most × (u − x) and t ≥ least × x: the lower envelope of the product U(cell) × x. */
static void write_task_load(const model *m, int task, int core)
{
    mmo_lp_variable placed = MMO_LP_VAR('x', task, core);
    mmo_lp_variable load = MMO_LP_VAR('t', task, core);
    mmo_lp_row(m->lp, "task_load");
    for (int cell = 0; cell < m->cell_count && !m->lp->closed; cell++)
        write_cell_term(m, utilization(m, task, cell), cell, core);
    mmo_lp_term(m->lp, m->most[task], placed);
    mmo_lp_term(m->lp, -m->most[task], MMO_LP_VAR('u', core));
    mmo_lp_term(m->lp, -1, load);
    mmo_lp_end_row(m->lp, "<=", 0);

    mmo_lp_row(m->lp, "least_load");
    mmo_lp_term(m->lp, m->least[task], placed);
    mmo_lp_term(m->lp, -1, load);
    mmo_lp_end_row(m->lp, "<=", 0);

    mmo_lp_row(m->lp, "used");
    mmo_lp_term(m->lp, 1, placed);
    mmo_lp_term(m->lp, -1, MMO_LP_VAR('u', core));
    mmo_lp_end_row(m->lp, "<=", 0);
}

static void write_core_load(const model *m, int core)
{
    mmo_lp_row(m->lp, "load");
    for (int task = 0; task < m->task_count; task++)
        mmo_lp_term(m->lp, 1, MMO_LP_VAR('t', task, core));
    mmo_lp_term(m->lp, -m->program->cap, MMO_LP_VAR('u', core));
    mmo_lp_end_row(m->lp, "<=", 0);

    mmo_lp_row(m->lp, "work");
    for (int task = 0; task < m->task_count; task++)
        mmo_lp_term(m->lp, m->least[task], MMO_LP_VAR('x', task, core));
    for (int cell = 0; cell < m->cell_count; cell++)
        write_cell_term(m, -m->capacity[cell], cell, core);
    mmo_lp_end_row(m->lp, "<=", 0);
}

static bool are_interchangeable(const mmo_problem *problem, int a, int b)
{
    for (size_t task = 0; task < problem->spec.task_count; task++) {
        if ((problem->allowed[task] >> a ^ problem->allowed[task] >> b) & 1)
            return false;
    }
    return true;
}

static void write_order(const model *m, int core)
{
    int twin = core - 1;
    while (twin >= 0 && !are_interchangeable(m->program->problem, twin, core))
        twin--;
    if (twin < 0)
        return;
    mmo_lp_row(m->lp, "order");
    mmo_lp_term(m->lp, 1, count_variable(MMO_BANDWIDTH, twin));
    mmo_lp_term(m->lp, -1, count_variable(MMO_BANDWIDTH, core));
    mmo_lp_end_row(m->lp, ">=", 0);
}

static void list_variables(const model *m, int cores)
{
    mmo_lp_line(m->lp, "General");
    for (int core = 0; core < cores; core++) {
        mmo_lp_list(m->lp, count_variable(MMO_BANDWIDTH, core));
        mmo_lp_list(m->lp, count_variable(MMO_CACHE, core));
    }
    mmo_lp_line(m->lp, "Binary");
    for (int core = 0; core < cores && !m->lp->closed; core++) {
        mmo_lp_list(m->lp, MMO_LP_VAR('u', core));
        for (int index = 0; index < m->cell_count; index++) {
            mmo_cell cell = mmo_program_cell(m->program, index);
            if (!m->wasteful[index])
                mmo_lp_list(m->lp, MMO_LP_VAR('w', cell.bandwidth, cell.cache, core));
        }
    }
}

static void finish(const mmo_program *program, mmo_lp *lp)
{
    const mmo_spec *spec = &program->problem->spec;
    const struct mmo_block *mark = program->arena->newest;
    model m = {.program = program,
               .lp = lp,
               .task_count = (int)spec->task_count,
               .cell_count = mmo_program_cell_count(program)};
    survey(&m);
    for (int core = 0; core < spec->platform.cores && !lp->closed; core++) {
        write_cell_choice(&m, core);
        for (int task = 0; task < m.task_count && !lp->closed; task++)
            write_task_load(&m, task, core);
        write_core_load(&m, core);
        write_order(&m, core);
    }
    list_variables(&m, spec->platform.cores);
    mmo_arena_rewind(program->arena, mark);
}

static void read_variable(mmo_lp_variable variable, int value, mmo_allocation *allocation)
{
    if (variable.index_count != 1)
        return;
    mmo_cell *cell = &allocation->cores[variable.indices[0]].cell;
    if (variable.letter == 'b')
        cell->bandwidth = value;
    else if (variable.letter == 'k')
        cell->cache = value;
}

const mmo_formulation mmo_mip_formulation = {
    .legend = {"\\ A compact model with integer partition counts. It is a reconstruction, and not",
               "\\ the model that Sun et al., ECRTS 2025, call MIP.",
               "\\ x_i_m: task i is on core m. t_i_m: its load there. u_m: core m is used.",
               "\\ b_m, k_m: core m's bandwidth and cache. w_b_k_m: core m has that pair."},
    .most_placements = 2500000, /* about 70 MB of text */
    .amount = write_amount,
    .has_cell = write_has_cell,
    .finish = finish,
    .read = read_variable,
};
