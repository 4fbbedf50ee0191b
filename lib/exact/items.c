/* Placement rules, turned into items, seats and groups. */
#include "core/model.h"
#include "exact/instance.h"

#include <stdlib.h>

static bool is_included(const mmo_instance *in, size_t task)
{
    return !in->query->included || in->query->included[task];
}

static uint64_t cores_of(const mmo_instance *in, size_t task)
{
    if (in->query->allowed)
        return in->query->allowed[task];
    bool pinned = in->problem->spec.tasks[task].core_count;
    return pinned ? in->problem->allowed[task] : mmo_all_cores(in->query->cores);
}

static int find_leader(int *leaders, int task)
{
    while (leaders[task] != task)
        task = leaders[task] = leaders[leaders[task]];
    return task;
}

static void unite(int *leaders, int *first, int task)
{
    if (*first < 0)
        *first = task;
    leaders[find_leader(leaders, task)] = find_leader(leaders, *first);
}

static void merge_together(const mmo_instance *in, int *leaders)
{
    const mmo_rules *rules = &in->problem->spec.rules;
    for (size_t g = 0; g < rules->together_count; g++) {
        int first = -1;
        for (size_t i = 0; i < rules->together[g].count; i++) {
            if (is_included(in, rules->together[g].tasks[i]))
                unite(leaders, &first, (int)rules->together[g].tasks[i]);
        }
    }
}

/* Tasks that can only go to one and the same core are together too. */
static void merge_residents(const mmo_instance *in, int *leaders, uint64_t *cores)
{
    int tasks = (int)in->problem->spec.task_count;
    int first_on[MMO_MAX_CORES];
    for (int core = 0; core < MMO_MAX_CORES; core++)
        first_on[core] = -1;
    for (int task = 0; task < tasks; task++)
        cores[task] = UINT64_MAX;
    for (int task = 0; task < tasks; task++)
        cores[find_leader(leaders, task)] &= is_included(in, task) ? cores_of(in, task) : 0;
    for (int task = 0; task < tasks; task++) {
        uint64_t own = cores[find_leader(leaders, task)];
        if (own && !(own & (own - 1)))
            unite(leaders, &first_on[__builtin_ctzll(own)], task);
    }
}

/* Until seats are numbered, an item's `seats` holds cores. */
static void collect_items(mmo_instance *in, int *leaders, const uint64_t *cores, int *members)
{
    const mmo_spec *spec = &in->problem->spec;
    int tasks = (int)spec->task_count;
    for (int task = 0; task < tasks; task++) {
        if (leaders[task] == task && is_included(in, task)) {
            in->items[in->item_count].seats = cores[task];
            in->item_of[task] = in->item_count++;
        }
    }
    for (int task = 0; task < tasks; task++) {
        int item = is_included(in, task) ? in->item_of[find_leader(leaders, task)] : -1;
        if ((in->item_of[task] = item) >= 0)
            in->items[item].task_count++;
    }
    for (int item = 0, used = 0; item < in->item_count; item++) {
        in->items[item].tasks = members + used;
        used += in->items[item].task_count;
        in->items[item].task_count = 0;
    }
    for (int task = 0; task < tasks; task++) {
        if (in->item_of[task] < 0)
            continue;
        mmo_item *item = &in->items[in->item_of[task]];
        members[item->tasks - members + item->task_count++] = task;
        item->demand += (float)spec->tasks[task].wcet_ns / (float)spec->tasks[task].period_ns;
    }
}

static int by_falling_demand(const void *left, const void *right)
{
    const mmo_item *a = left;
    const mmo_item *b = right;
    if (a->demand != b->demand)
        return a->demand > b->demand ? -1 : 1;
    return a->tasks[0] - b->tasks[0];
}

static void sort_items(mmo_instance *in)
{
    qsort(in->items, (size_t)in->item_count, sizeof *in->items, by_falling_demand);
    for (int item = 0; item < in->item_count; item++) {
        for (int i = 0; i < in->items[item].task_count; i++)
            in->item_of[in->items[item].tasks[i]] = item;
    }
}

/* Counts each item's groups or, given storage, lists them. */
static void visit_groups(mmo_instance *in, int *storage)
{
    const mmo_rules *rules = &in->problem->spec.rules;
    for (int g = 0; g < in->group_count; g++) {
        int members = 0;
        for (size_t i = 0; i < rules->apart[g].count; i++) {
            int index = in->item_of[rules->apart[g].tasks[i]];
            if (index < 0)
                continue;
            mmo_item *item = &in->items[index];
            if (storage) {
                in->contradictory |= item->group_count && item->groups[item->group_count - 1] == g;
                storage[item->groups - storage + item->group_count] = g;
            }
            item->group_count++;
            members++;
        }
        in->fewest_seats = members > in->fewest_seats ? members : in->fewest_seats;
    }
}

static bool list_groups(mmo_instance *in, mmo_arena *arena)
{
    in->group_count = (int)in->problem->spec.rules.apart_count;
    if (!in->group_count)
        return true;
    visit_groups(in, NULL);
    size_t total = 0;
    for (int item = 0; item < in->item_count; item++)
        total += (size_t)in->items[item].group_count;
    int *storage = MMO_NEW(arena, int, total);
    if (!storage)
        return false;
    for (int item = in->item_count - 1; item >= 0; item--) {
        total -= (size_t)in->items[item].group_count;
        in->items[item].groups = storage + total;
        in->items[item].group_count = 0;
    }
    visit_groups(in, storage);
    return true;
}

/* The cores that admit exactly the same items as `core`. */
static uint64_t cores_like(const mmo_instance *in, int core)
{
    uint64_t alike = mmo_all_cores(in->query->cores);
    for (int item = 0; item < in->item_count; item++) {
        uint64_t cores = in->items[item].seats;
        alike &= cores >> core & 1 ? cores : ~cores;
    }
    return alike;
}

/* More cores of one kind than there are items, or partitions to give them, would only stay idle. */
static int most_seats_of_a_kind(const mmo_instance *in)
{
    int most = in->item_count;
    if (in->query->rules_only)
        return most;
    int by_bandwidth = in->grid.bandwidth / in->least.bandwidth;
    int by_cache = in->grid.cache / in->least.cache;
    most = by_bandwidth < most ? by_bandwidth : most;
    return by_cache < most ? by_cache : most;
}

static void number_seats(mmo_instance *in)
{
    for (uint64_t left = mmo_all_cores(in->query->cores); left; in->kind_count++) {
        uint64_t alike = cores_like(in, __builtin_ctzll(left));
        left &= ~alike;
        for (int room = most_seats_of_a_kind(in); alike && room; room--, alike &= alike - 1)
            in->seats[in->seat_count++] = (mmo_seat){in->kind_count, -1, __builtin_ctzll(alike)};
    }
    for (int index = 0; index < in->item_count; index++) {
        mmo_item *item = &in->items[index];
        uint64_t cores = item->seats;
        item->seats = 0;
        for (int seat = 0; seat < in->seat_count; seat++)
            item->seats |= (cores >> in->seats[seat].core & 1) << seat;
        in->contradictory |= !cores;
        if (cores && !(cores & (cores - 1)))
            in->seats[__builtin_ctzll(item->seats)].resident = index;
    }
    in->contradictory |= in->fewest_seats > in->seat_count;
}

static bool are_twins(const mmo_instance *in, const mmo_item *a, const mmo_item *b)
{
    const mmo_task *first = &in->problem->spec.tasks[a->tasks[0]];
    const mmo_task *second = &in->problem->spec.tasks[b->tasks[0]];
    if (a->task_count > 1 || b->task_count > 1 || a->group_count || b->group_count ||
        a->seats != b->seats || first->profile != second->profile)
        return false;
    /* Only where nothing is rounded do equal ratios mean equal utilizations. */
    if (!first->profile && !in->problem->spec.rules.wcet_margin.numerator)
        return (__uint128_t)first->wcet_ns * second->period_ns ==
               (__uint128_t)second->wcet_ns * first->period_ns;
    return first->wcet_ns == second->wcet_ns && first->period_ns == second->period_ns;
}

bool mmo_instance_build_items(mmo_instance *in, mmo_arena *arena)
{
    size_t tasks = in->problem->spec.task_count;
    in->items = MMO_NEW(arena, mmo_item, tasks);
    in->item_of = MMO_NEW(arena, int, tasks);
    int *members = MMO_NEW(arena, int, tasks);
    int *leaders = MMO_NEW(arena, int, tasks);
    uint64_t *cores = MMO_NEW(arena, uint64_t, tasks);
    if (arena->failure)
        return false;
    for (size_t task = 0; task < tasks; task++)
        leaders[task] = (int)task;
    merge_together(in, leaders);
    merge_residents(in, leaders, cores);
    collect_items(in, leaders, cores, members);
    sort_items(in);
    if (!list_groups(in, arena))
        return false;
    number_seats(in);
    for (int item = 1; item < in->item_count; item++)
        in->items[item].twin = are_twins(in, &in->items[item - 1], &in->items[item]);
    return true;
}
