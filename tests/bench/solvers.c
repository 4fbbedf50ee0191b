/* Prints the tables of docs/performance.md. An optional argument is the seed of the task sets. */
#include "kernels/kernels.h"
#include "support/plain_mmo.h"
#include "support/sample.h"
#include "support/workload.h"

#include <math.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define SECOND UINT64_C(1000000000)

enum {
    MOST_SETS = 200
};

/* `steps` loads, evenly spaced, at each task count. */
typedef struct {
    const char *name;
    workload_kind kind;
    size_t tasks[3]; /* unused entries are zero */
    double least_load;
    double most_load;
    int steps;
    uint64_t limit_ns;
    bool has_baseline;
} family;

static const family families[] = {
    {"paper", {{4, 15, 16, 0, 0}, 43, 0.005}, {20, 40, 60}, 1, 4, 62, SECOND, true},
    {"noisy", {{4, 20, 20, 0, 0}, 4, 0.04}, {20, 40, 60}, 1, 4, 31, SECOND, true},
    {"many tasks", {{4, 15, 16, 0, 0}, 43, 0.005}, {200, 400, 600}, 1, 4, 7, 10 * SECOND, true},
    {"many cores", {{8, 32, 32, 0, 0}, 16, 0.005}, {40, 80}, 2, 6.5, 12, 10 * SECOND, false},
};
enum {
    PAPER = 0,
    MANY_CORES = 3,
    FAMILIES = sizeof families / sizeof *families
};

typedef struct {
    mmo_problem *problems[MOST_SETS];
    int count;
} suite;

typedef struct {
    double times[MOST_SETS];
    staircase fronts[MOST_SETS];
    double mean_ms;
    double explain_ms; /* mean over the unschedulable sets */
    int proved;
    int unschedulable;
    int minimal;
    size_t peak_bytes;
} tally;

static double now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static void draw_suite(suite *s, const family *f, uint64_t seed)
{
    workload w;
    workload_init(&w, f->kind, seed);
    for (int size = 0; size < 3 && f->tasks[size]; size++) {
        for (int step = 0; step < f->steps; step++) {
            double load = f->least_load + (f->most_load - f->least_load) * step / (f->steps - 1);
            s->problems[s->count++] = problem_of(workload_draw(&w, f->tasks[size], load));
        }
    }
    workload_clear(&w);
}

static mmo_result *solve(const mmo_problem *problem, const mmo_options *options)
{
    mmo_result *result = NULL;
    mmo_error error;
    if (mmo_solve(problem, options, &result, &error)) {
        fprintf(stderr, "%s\n", error.message);
        exit(1);
    }
    return result;
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void run_solver(tally *t, const suite *s, mmo_options options)
{
    *t = (tally){0};
    for (int i = 0; i < s->count; i++) {
        mmo_result *result = solve(s->problems[i], &options);
        t->times[i] = result->stats.solve_ms;
        t->fronts[i] = staircase_of_front(result);
        t->mean_ms += result->stats.solve_ms / s->count;
        t->proved += result->optimal;
        t->unschedulable += result->status == MMO_UNSCHEDULABLE;
        t->minimal += result->reason.minimal;
        t->explain_ms += result->stats.explain_ms;
        if (result->stats.peak_bytes > t->peak_bytes)
            t->peak_bytes = result->stats.peak_bytes;
        mmo_result_destroy(result);
    }
    t->explain_ms /= fmax(t->unschedulable, 1);
    qsort(t->times, (size_t)s->count, sizeof *t->times, ascending);
}

static void run_baseline(tally *t, const suite *s)
{
    double started = now_ms();
    for (int i = 0; i < s->count; i++)
        t->fronts[i] = plain_mmo(s->problems[i], MMO_DEFAULT_GAMMA);
    t->mean_ms = (now_ms() - started) / s->count;
}

static int count_equal(const tally *a, const tally *b, int count)
{
    int equal = 0;
    for (int i = 0; i < count; i++)
        equal += staircase_equals(&a->fronts[i], &b->fronts[i]);
    return equal;
}

static void print_row(const family *f, const suite *s, const char *solver, const tally *t,
                      const tally *plain)
{
    printf("| %s | `%s` | %.2f | %.2f | %.0f | ", f->name, solver, t->mean_ms,
           t->times[s->count / 2], t->times[s->count - 1]);
    if (f->has_baseline)
        printf("%.0f× ", plain->mean_ms / t->mean_ms);
    printf("| %.1f | ", (double)t->peak_bytes / (1 << 20));
}

static void compare_solvers(const family *f, const suite *s)
{
    static tally exact, tuned, plain;
    run_solver(&exact, s, (mmo_options){.time_limit_ns = f->limit_ns, .explain = MMO_EXPLAIN_NONE});
    run_solver(&tuned, s, (mmo_options){.solver = "mmo"});
    if (f->has_baseline) {
        run_baseline(&plain, s);
        printf("| %s | plain MMO | %.0f | | | 1× | | |\n", f->name, plain.mean_ms);
    }
    print_row(f, s, "mmo", &tuned, &plain);
    if (f->has_baseline)
        printf("as plain on %d of %d; ", count_equal(&tuned, &plain, s->count), s->count);
    printf("short of `auto` on %d of %d schedulable |\n",
           s->count - count_equal(&tuned, &exact, s->count), s->count - exact.unschedulable);
    print_row(f, s, "auto", &exact, &plain);
    printf("proved %d of %d within %d s |\n", exact.proved, s->count, (int)(f->limit_ns / SECOND));
    fflush(stdout);
}

static void compare_kernels(const suite *s)
{
    static tally exact, tuned;
    puts("\n| Kernels | `mmo`, mean ms | `auto`, mean ms |\n|---|--:|--:|");
    for (size_t i = 0; mmo_kernels_at(i); i++) {
        setenv("MMO_KERNELS", mmo_kernels_at(i)->name, 1);
        run_solver(&tuned, s, (mmo_options){.solver = "mmo"});
        run_solver(&exact, s, (mmo_options){.time_limit_ns = SECOND, .explain = MMO_EXPLAIN_NONE});
        printf("| %s | %.2f | %.2f |\n", mmo_kernels_at(i)->name, tuned.mean_ms, exact.mean_ms);
    }
    unsetenv("MMO_KERNELS");
}

static void time_advice(const suite *s)
{
    static tally t;
    run_solver(&t, s, (mmo_options){.time_limit_ns = 10 * SECOND});
    printf("\n- A reason takes %.0f ms on average; %d of %d are proved minimal.\n", t.explain_ms,
           t.minimal, t.unschedulable);
    run_solver(&t, s,
               (mmo_options){.time_limit_ns = 10 * SECOND,
                             .explain = MMO_EXPLAIN_NONE,
                             .objective = MMO_OBJECTIVE_HEADROOM});
    printf("- The most headroom takes %.0f ms on average; %d of %d are proved.\n", t.mean_ms,
           t.proved, s->count);
}

typedef struct {
    mmo_crew *crew;
    sem_t wanted;
    atomic_bool leave;
} helper;

static void wake(void *context)
{
    sem_post(&((helper *)context)->wanted);
}

static void *help(void *context)
{
    helper *h = context;
    while (sem_wait(&h->wanted) == 0 && !atomic_load(&h->leave))
        mmo_crew_help(h->crew, &h->leave);
    return NULL;
}

static void time_help(const suite *s)
{
    static tally alone, helped;
    helper h = {0};
    pthread_t thread;
    h.crew = mmo_crew_create(wake, &h);
    if (!h.crew || sem_init(&h.wanted, 0, 0) || pthread_create(&thread, NULL, help, &h))
        exit(1);
    mmo_options options = {.time_limit_ns = 10 * SECOND, .explain = MMO_EXPLAIN_NONE};
    run_solver(&alone, s, options);
    options.crew = h.crew;
    run_solver(&helped, s, options);
    printf("- One idle worker makes the many-core sets %.2f× as fast.\n",
           alone.mean_ms / helped.mean_ms);
    atomic_store(&h.leave, true);
    wake(&h);
    pthread_join(thread, NULL);
    mmo_crew_destroy(h.crew);
}

static void time_overrun(uint64_t seed)
{
    workload w;
    workload_init(&w, (workload_kind){{64, 64, 64, 0, 0}, 20, 0.005}, seed);
    mmo_problem *problem = problem_of(workload_draw(&w, 2000, 4));
    mmo_options kinds[] = {{0}, {.solver = "mmo"}, {.objective = MMO_OBJECTIVE_HEADROOM}};
    double worst = 0;
    for (int i = 0; i < 3; i++) {
        for (uint64_t limit_ms = 1; limit_ms < 2000; limit_ms += 1 + limit_ms / 2) {
            kinds[i].time_limit_ns = limit_ms * 1000000;
            double started = now_ms();
            mmo_result_destroy(solve(problem, &kinds[i]));
            worst = fmax(worst, now_ms() - started - (double)limit_ms);
        }
    }
    printf(
        "- With 64 cores, 64×64 partitions and 2,000 tasks, limits from 1 ms to 1.6 s are overrun "
        "by at most %.0f ms.\n",
        worst);
    mmo_problem_destroy(problem);
    workload_clear(&w);
}

int main(int argc, char **argv)
{
    uint64_t seed = argc > 1 ? strtoull(argv[1], NULL, 10) : 1;
    static suite suites[FAMILIES];
    puts("| Sets | Solver | Mean ms | Median | Slowest | Speed | Peak MiB | Fronts |\n"
         "|---|---|--:|--:|--:|--:|--:|---|");
    for (int i = 0; i < FAMILIES; i++) {
        draw_suite(&suites[i], &families[i], seed);
        compare_solvers(&families[i], &suites[i]);
    }
    compare_kernels(&suites[PAPER]);
    time_advice(&suites[PAPER]);
    time_help(&suites[MANY_CORES]);
    time_overrun(seed);
    for (int i = 0; i < FAMILIES; i++) {
        while (suites[i].count)
            mmo_problem_destroy(suites[i].problems[--suites[i].count]);
    }
    return 0;
}
