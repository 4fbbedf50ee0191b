/* CaM's outer loops. Where the descriptions leave a choice open, this tries the alternatives and
 * keeps the cheapest allocation, so that a comparison does not rest on an unlucky guess. */
#include "baselines/cam.h"

#include "core/random.h"

#include <limits.h>

enum {
    CLUSTERINGS = 3,  /* for each number of cores */
    MOST_ORDERS = 24, /* for each clustering: all of them, up to four cores */
    PATIENCE = 3,     /* rounds of balancing that may fail to lower the imbalance */
};

typedef struct {
    mmo_cam cam;
    int *core_of;
    int64_t safe_cap; /* so low that rounding cannot hide an overload */
    int best_cost;    /* INT_MAX until there is an allocation */
} search;

/* Whether the exact checker agrees. If so, the allocation replaces the one before. */
static bool adopt(search *s)
{
    mmo_cam *cam = &s->cam;
    for (size_t task = 0; task < mmo_run_problem(cam->run)->spec.task_count; task++)
        s->core_of[task] = cam->units[cam->unit_of[task]].core;
    mmo_result *result = mmo_run_result(cam->run);
    if (!mmo_run_offer(cam->run, cam->cells, s->core_of))
        return false;
    if (result->front_count > 1) {
        mmo_run_discard_front(cam->run);
        mmo_run_offer(cam->run, cam->cells, s->core_of);
    }
    return true;
}

static void consider(search *s)
{
    int cost = mmo_cam_trim(&s->cam);
    if (cost >= s->best_cost)
        return;
    if (adopt(s))
        s->best_cost = cost;
    else
        s->cam.cap = s->safe_cap;
}

static void attempt(search *s, const int *order, int count, bool slowest_first)
{
    mmo_cam *cam = &s->cam;
    mmo_run_result(cam->run)->stats.steps++;
    if (!mmo_cam_pack(cam, order, count))
        return;
    int64_t least = INT64_MAX;
    for (int failures = 0; failures < PATIENCE && !mmo_run_stopped(cam->run);) {
        int64_t imbalance = mmo_cam_share(cam);
        if (imbalance == 0) {
            consider(s);
            return;
        }
        failures += imbalance >= least;
        least = imbalance < least ? imbalance : least;
        mmo_cam_balance(cam, slowest_first);
    }
}

/* MOST_ORDERS, or count! where that is fewer. */
static int order_count(int count)
{
    int orders = 1;
    for (int i = 2; i <= count && orders < MOST_ORDERS; i++)
        orders *= i;
    return orders;
}

/* The permutation with this number where all are tried, and else a random one. */
static void choose_order(mmo_cam *cam, int number, int *order, int count)
{
    bool all = count <= 4;
    for (int i = 0; i < count; i++) {
        int other = all ? number % (i + 1) : mmo_random_below(&cam->random, i + 1);
        number /= i + 1;
        order[i] = i;
        order[i] = order[other];
        order[other] = i;
    }
}

/* Opens `count` cores: first some for the pinned units, the least free first, then the lowest. */
static bool open_cores(mmo_cam *cam, int count)
{
    cam->open = 0;
    for (int choices = 1; choices <= cam->platform.cores; choices++) {
        for (int unit = 0; unit < cam->unit_count; unit++) {
            uint64_t allowed = cam->units[unit].allowed;
            if (!(allowed & cam->open) && __builtin_popcountll(allowed) == choices)
                cam->open |= allowed & -allowed;
        }
    }
    while (__builtin_popcountll(cam->open) < count)
        cam->open |= cam->open + 1;
    return __builtin_popcountll(cam->open) == count;
}

static void try_cores(search *s, int count)
{
    mmo_cam *cam = &s->cam;
    if (cam->total_reference > cam->cap * count || !open_cores(cam, count))
        return;
    for (int clustering = 0; clustering < CLUSTERINGS; clustering++) {
        mmo_cam_cluster(cam, count);
        for (int number = 0; number < order_count(count) && !mmo_run_stopped(cam->run); number++) {
            int order[MMO_MAX_CORES];
            choose_order(cam, number, order, count);
            attempt(s, order, count, true);
            attempt(s, order, count, false);
        }
    }
}

static int most_cores(const mmo_platform *platform)
{
    int by_bandwidth = platform->bandwidth / platform->min_bandwidth;
    int by_cache = platform->cache / platform->min_cache;
    int most = by_bandwidth < by_cache ? by_bandwidth : by_cache;
    return most < platform->cores ? most : platform->cores;
}

mmo_code mmo_cam_solve(mmo_run *run, mmo_error *error)
{
    size_t task_count = mmo_run_problem(run)->spec.task_count;
    search s = {.best_cost = INT_MAX, .core_of = mmo_run_alloc(run, task_count, sizeof(int))};
    mmo_run_warn(run, "cam is a reconstruction of CaM, not its authors' code");
    if (!s.core_of || !mmo_cam_prepare(&s.cam, run))
        return mmo_run_failure(run, error);
    s.safe_cap = s.cam.cap - 2 * (int64_t)task_count - 2;
    int most = most_cores(&s.cam.platform);
    for (int count = 1; count <= most && !mmo_run_stopped(run); count++) {
        int before = s.best_cost;
        try_cores(&s, count);
        if (before != INT_MAX && s.best_cost == before)
            break; /* one more core saved nothing */
        mmo_run_result(run)->stats.progress = (double)count / most;
    }
    return mmo_run_failure(run, error);
}
