#include "support/plain_mmo.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A partial solution ω. Only what later steps read is kept. */
typedef struct {
    mmo_cell left;
    double demand;
    int count;
    int *tasks;
} solution;

typedef struct {
    solution *members;
    int count;
} solution_set;

typedef struct {
    const mmo_platform *platform;
    int tasks;
    int gamma;
    double *reference;   /* Û */
    double *utilization; /* U, [cell][task] */
    int *scaled;         /* ⌈U × γ⌉ */
    double *table;
    int *sizes;
    double *values;
    bool *chosen;
    staircase complete; /* Ω*, as totals used */
} state;

static void *allocate(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    if (!memory)
        abort();
    return memory;
}

static size_t column(const state *s, mmo_cell cell)
{
    return (size_t)((cell.bandwidth - 1) * s->platform->cache + cell.cache - 1) * (size_t)s->tasks;
}

void plain_knapsack(int count, const int *sizes, const double *values, int gamma, double *table,
                    bool *chosen)
{
    size_t width = (size_t)gamma + 1;
    memset(table, 0, width * sizeof *table);
    for (int i = 1; i <= count; i++) {
        const double *above = table + (size_t)(i - 1) * width;
        double *row = table + (size_t)i * width;
        int size = sizes[i - 1];
        double value = values[i - 1];
        for (int j = 0; j <= gamma; j++) {
            if (size > j)
                row[j] = above[j];
            else
                row[j] = above[j] > above[j - size] + value ? above[j] : above[j - size] + value;
        }
    }
    for (int i = count, j = gamma; i >= 1; i--) {
        chosen[i - 1] = table[(size_t)i * width + j] != table[(size_t)(i - 1) * width + j];
        if (chosen[i - 1])
            j -= sizes[i - 1];
    }
}

static solution task_alloc(state *s, const solution *from, mmo_cell cell)
{
    for (int i = 0; i < from->count; i++) {
        s->sizes[i] = s->scaled[column(s, cell) + from->tasks[i]];
        s->values[i] = s->reference[from->tasks[i]];
    }
    plain_knapsack(from->count, s->sizes, s->values, s->gamma, s->table, s->chosen);
    mmo_cell left = {from->left.bandwidth - cell.bandwidth, from->left.cache - cell.cache};
    solution next = {left, 0, 0, allocate((size_t)from->count, sizeof(int))};
    for (int i = 0; i < from->count; i++) {
        if (!s->chosen[i]) {
            next.tasks[next.count++] = from->tasks[i];
            next.demand += s->values[i];
        }
    }
    return next;
}

/* Rule 2. */
static bool is_feasible(const state *s, const solution *partial, int cores_left)
{
    if (!partial->left.bandwidth || !partial->left.cache)
        return false;
    double load = 0;
    for (int i = 0; i < partial->count; i++)
        load += s->utilization[column(s, partial->left) + partial->tasks[i]];
    return load <= cores_left;
}

/* Rule 3. */
static bool dominates(const solution *a, const solution *b)
{
    return a->left.bandwidth >= b->left.bandwidth && a->left.cache >= b->left.cache &&
           a->demand <= b->demand;
}

static bool add_partial(solution_set *set, solution partial)
{
    for (int i = 0; i < set->count; i++) {
        if (dominates(&set->members[i], &partial))
            return false;
    }
    int kept = 0;
    for (int i = 0; i < set->count; i++) {
        if (dominates(&partial, &set->members[i]))
            free(set->members[i].tasks);
        else
            set->members[kept++] = set->members[i];
    }
    set->members[kept] = partial;
    set->count = kept + 1;
    return true;
}

static void extend(state *s, const solution *from, int cores_left, solution_set *next)
{
    for (int b = 1; b <= from->left.bandwidth; b++) {
        for (int k = 1; k <= from->left.cache; k++) {
            mmo_cell used = {s->platform->bandwidth - from->left.bandwidth + b,
                             s->platform->cache - from->left.cache + k};
            if (staircase_reaches(&s->complete, used)) /* Rule 1 */
                continue;
            solution extended = task_alloc(s, from, (mmo_cell){b, k});
            if (extended.count == 0)
                staircase_add(&s->complete, used);
            else if (is_feasible(s, &extended, cores_left) && add_partial(next, extended))
                continue;
            free(extended.tasks);
        }
    }
}

static void fill_tables(state *s, const mmo_problem *problem)
{
    for (int task = 0; task < s->tasks; task++) {
        const mmo_task *own = &mmo_problem_spec(problem)->tasks[task];
        s->reference[task] = (double)own->wcet_ns / (double)own->period_ns;
        for (int i = 0; i < s->platform->bandwidth * s->platform->cache; i++) {
            mmo_cell cell = {i / s->platform->cache + 1, i % s->platform->cache + 1};
            uint64_t time = mmo_execution_ns(problem, (size_t)task, cell);
            size_t at = column(s, cell) + (size_t)task;
            s->utilization[at] = time ? (double)time / (double)own->period_ns : INFINITY;
            s->scaled[at] = s->gamma + 1;
            if (time && time <= own->period_ns)
                s->scaled[at] = (int)((time * (uint64_t)s->gamma - 1) / own->period_ns + 1);
        }
    }
}

static void clear_set(solution_set *set)
{
    for (int i = 0; i < set->count; i++)
        free(set->members[i].tasks);
    free(set->members);
}

static void search(state *s, size_t cells)
{
    solution_set current = {allocate(1, sizeof(solution)), 1};
    solution *root = current.members;
    *root = (solution){{s->platform->bandwidth, s->platform->cache},
                       0,
                       s->tasks,
                       allocate((size_t)s->tasks, sizeof(int))};
    for (int task = 0; task < s->tasks; task++)
        root->tasks[task] = task;
    for (int m = 1; m <= s->platform->cores; m++) {
        solution_set next = {allocate(cells, sizeof(solution)), 0};
        for (int i = 0; i < current.count; i++)
            extend(s, &current.members[i], s->platform->cores - m, &next);
        clear_set(&current);
        current = next;
    }
    clear_set(&current);
}

staircase plain_mmo(const mmo_problem *problem, int gamma)
{
    const mmo_spec *spec = mmo_problem_spec(problem);
    size_t tasks = spec->task_count;
    size_t cells = (size_t)spec->platform.bandwidth * (size_t)spec->platform.cache;
    state s = {.platform = &spec->platform,
               .tasks = (int)tasks,
               .gamma = gamma,
               .reference = allocate(tasks, sizeof(double)),
               .utilization = allocate(cells * tasks, sizeof(double)),
               .scaled = allocate(cells * tasks, sizeof(int)),
               .table = allocate((tasks + 1) * ((size_t)gamma + 1), sizeof(double)),
               .sizes = allocate(tasks, sizeof(int)),
               .values = allocate(tasks, sizeof(double)),
               .chosen = allocate(tasks, sizeof(bool))};
    fill_tables(&s, problem);
    search(&s, cells);
    void *blocks[] = {s.reference, s.utilization, s.scaled, s.table, s.sizes, s.values, s.chosen};
    for (size_t i = 0; i < sizeof blocks / sizeof *blocks; i++)
        free(blocks[i]);
    return s.complete;
}
