#include "study/tally.h"

#include <math.h>

static unsigned solvers_of(const study_set *set)
{
    unsigned solvers = 0;
    for (int solver = 0; solver < STUDY_MAX_SOLVERS; solver++)
        solvers |= (unsigned)(set->rows[solver] != NULL) << solver;
    return solvers;
}

bool study_view_has_set(const study_view *view, const study_set *set)
{
    return (solvers_of(set) & view->solvers) == view->solvers;
}

static study_view view_of(const study_results *results, mmo_platform platform, int solver)
{
    study_view view = {results, platform, ~0U, 0};
    for (size_t i = 0; i < results->count; i++) {
        if (results->sets[i]->rows[solver]) {
            view.solvers &= solvers_of(results->sets[i]);
            view.set_count++;
        }
    }
    return view;
}

size_t study_views(const study_results *results, mmo_platform platform,
                   study_view views[STUDY_MAX_SOLVERS])
{
    size_t count = 0;
    for (int solver = 0; solver < STUDY_MAX_SOLVERS; solver++) {
        study_view view = view_of(results, platform, solver);
        bool fresh = view.set_count > 0;
        for (size_t i = 0; i < count; i++)
            fresh = fresh && views[i].solvers != view.solvers;
        if (!fresh)
            continue;
        size_t place = count++;
        for (; place > 0 && views[place - 1].set_count < view.set_count; place--)
            views[place] = views[place - 1];
        views[place] = view;
    }
    return count;
}

int study_view_next_solver(const study_view *view, int solver)
{
    unsigned later = view->solvers >> (solver + 1);
    return later ? solver + 1 + __builtin_ctz(later) : -1;
}

static int next_value(const study_view *view, bool of_load, int after)
{
    int next = 0;
    for (size_t i = 0; i < view->results->count; i++) {
        const study_set *set = view->results->sets[i];
        int value = of_load ? set->key.load : set->key.tasks;
        if (value > after && (!next || value < next) && study_view_has_set(view, set))
            next = value;
    }
    return next;
}

int study_view_next_load(const study_view *view, int after)
{
    return next_value(view, true, after);
}

int study_view_next_tasks(const study_view *view, int after)
{
    return next_value(view, false, after);
}

static const study_row *proof_of(const study_set *set)
{
    for (int solver = 0; solver < STUDY_MAX_SOLVERS; solver++) {
        if (set->rows[solver] && set->rows[solver]->optimal)
            return set->rows[solver];
    }
    return NULL;
}

/* The most partitions that a proved point saves with no more of either kind; -1 if none does. */
static int waste_of(mmo_cell point, const study_row *proof)
{
    int most = -1;
    for (int i = 0; i < proof->point_count; i++) {
        int bandwidth = point.bandwidth - proof->points[i].bandwidth;
        int cache = point.cache - proof->points[i].cache;
        if (bandwidth >= 0 && cache >= 0 && bandwidth + cache > most)
            most = bandwidth + cache;
    }
    return most;
}

static void judge(study_tally *tally, const study_row *row, const study_row *proof,
                  mmo_platform platform)
{
    bool beats = false;
    int waste = 0;
    for (int i = 0; i < row->point_count; i++) {
        int partitions = waste_of(row->points[i], proof);
        beats = beats || partitions < 0;
        waste += partitions > 0 ? partitions : 0;
    }
    tally->contradictions += beats;
    tally->judged += proof->point_count > 0;
    if (!proof->point_count || !row->point_count)
        return;
    tally->found++;
    tally->whole += !beats && waste == 0 && row->point_count == proof->point_count;
    tally->waste += (double)waste / row->point_count;
    tally->extra_bandwidth +=
        study_row_least(row, platform).bandwidth - study_row_least(proof, platform).bandwidth;
    tally->extra_cache +=
        study_row_least(row, platform).cache - study_row_least(proof, platform).cache;
}

static void count(study_tally *tally, const study_row *row, mmo_platform platform)
{
    tally->sets++;
    tally->schedulable += row->point_count > 0;
    tally->proved += row->optimal;
    tally->timed_out += row->timed_out;
    tally->failed += row->failed;
    tally->bandwidth += study_row_least(row, platform).bandwidth;
    tally->cache += study_row_least(row, platform).cache;
    tally->front_sizes[row->point_count]++;
    if (row->limit_ns > tally->longest_limit_ns)
        tally->longest_limit_ns = row->limit_ns;
    if (row->failed)
        return;
    tally->total_ms += row->solve_ms;
    tally->least_ms = fmin(tally->least_ms, row->solve_ms);
    tally->most_ms = fmax(tally->most_ms, row->solve_ms);
}

study_tally study_tally_of(const study_view *view, int solver, int tasks, int load)
{
    study_tally tally = {.least_ms = NAN, .most_ms = NAN}; /* fmin and fmax pass over NAN */
    for (size_t i = 0; i < view->results->count; i++) {
        const study_set *set = view->results->sets[i];
        if ((tasks && set->key.tasks != tasks) || (load && set->key.load != load) ||
            !study_view_has_set(view, set))
            continue;
        count(&tally, set->rows[solver], view->platform);
        const study_row *proof = proof_of(set);
        if (proof)
            judge(&tally, set->rows[solver], proof, view->platform);
    }
    return tally;
}
