#include "heuristic/knapsack.h"

#include <math.h>
#include <string.h>

enum {
    ENTRIES_BETWEEN_POLLS = 1 << 19,
    GAP_GROWTH = 6
};

/* What is left for the dynamic program. */
typedef struct {
    int count;
    int64_t capacity; /* negative when those items do not fit */
    double value;     /* of the items already taken */
} subproblem;

void mmo_knapsack_init(mmo_knapsack *knapsack, mmo_run *run, int capacity, size_t tasks)
{
    mmo_arena *arena = mmo_run_arena(run);
    *knapsack = (mmo_knapsack){.run = run, .kernels = mmo_kernels_choose(), .capacity = capacity};
    knapsack->open = MMO_NEW(arena, mmo_knapsack_item, tasks);
    knapsack->words = (tasks + 63) / 64;
    double *padded = MMO_NEW(arena, double, capacity + 1 + 2 * MMO_ROW_PADDING);
    if (!padded)
        return;
    for (int i = 0; i < MMO_ROW_PADDING; i++)
        padded[i] = -INFINITY;
    knapsack->row = padded + MMO_ROW_PADDING;
}

static double surplus(const mmo_knapsack_item *item, double rate)
{
    return item->value - rate * item->size;
}

static double upper_bound(const mmo_knapsack_item *items, int count, int capacity, double rate)
{
    double bound = rate * capacity;
    for (int i = 0; i < count; i++)
        bound += (surplus(&items[i], rate) + fabs(surplus(&items[i], rate))) / 2;
    return bound * (1 + 0x1p-36) + 1; /* outweighs the rounding of these sums */
}

static void mark(const mmo_knapsack_item *item, int taken, uint64_t *chosen)
{
    chosen[(unsigned)item->task / 64] |= (uint64_t)taken << (unsigned)item->task % 64;
}

/* Going against an item's surplus costs that much of the bound, so a solution within `gap` of the
 * bound has every item whose surplus is above the gap, and none whose surplus is below minus it. */
static subproblem settle(mmo_knapsack *knapsack, const mmo_knapsack_item *items, int count,
                         double rate, double gap, uint64_t *chosen)
{
    subproblem rest = {0, knapsack->capacity, 0};
    for (int i = 0; i < count; i++) {
        /* Without branches, which would be taken at random. */
        double gain = surplus(&items[i], rate);
        int taken = gain > gap;
        rest.capacity -= taken * items[i].size;
        rest.value += taken * items[i].value;
        mark(&items[i], taken, chosen);
        knapsack->open[rest.count] = items[i];
        rest.count += fabs(gain) <= gap;
    }
    return rest;
}

static bool reserve(mmo_knapsack *knapsack, size_t bytes)
{
    if (bytes <= knapsack->took_bytes)
        return true;
    mmo_run_free(knapsack->run, knapsack->took);
    knapsack->took = mmo_run_alloc(knapsack->run, bytes + bytes / 2, 1);
    knapsack->took_bytes = knapsack->took ? bytes + bytes / 2 : 0;
    return knapsack->took != NULL;
}

/* A row is needed only from the room that is left should every later item be taken. */
static bool fill_rows(mmo_knapsack *knapsack, subproblem rest, size_t row_bytes)
{
    memset(knapsack->row, 0, 8 * row_bytes * sizeof *knapsack->row);
    int64_t least_room = rest.capacity;
    for (int i = 0; i < rest.count; i++)
        least_room -= knapsack->open[i].size;
    for (int i = 0; i < rest.count; i++) {
        const mmo_knapsack_item *item = &knapsack->open[i];
        least_room += item->size;
        int least = least_room > item->size ? (int)least_room : item->size;
        if (least <= rest.capacity)
            knapsack->kernels->knapsack_row(knapsack->row, least, rest.capacity, item->size,
                                            item->value, knapsack->took + (size_t)i * row_bytes);
        knapsack->entries += rest.capacity;
        if (knapsack->entries < ENTRIES_BETWEEN_POLLS)
            continue;
        if (mmo_run_stopped(knapsack->run))
            return false;
        knapsack->entries = 0;
    }
    return true;
}

static void backtrack(const mmo_knapsack *knapsack, subproblem rest, size_t row_bytes,
                      uint64_t *chosen)
{
    int room = rest.capacity;
    for (int i = rest.count - 1; i >= 0; i--) {
        const mmo_knapsack_item *item = &knapsack->open[i];
        int took = knapsack->took[(size_t)i * row_bytes + room / 8] >> room % 8;
        int taken = took & (item->size <= room);
        mark(item, taken, chosen);
        room -= taken * item->size;
    }
}

/* The best choice among those that go against no surplus larger than `gap`, or -1. */
static double solve_within(mmo_knapsack *knapsack, const mmo_knapsack_item *items, int count,
                           double rate, double gap, uint64_t *chosen)
{
    memset(chosen, 0, knapsack->words * sizeof *chosen);
    subproblem rest = settle(knapsack, items, count, rate, gap, chosen);
    if (rest.capacity < 0)
        return -1;
    size_t row_bytes = (size_t)rest.capacity / 8 + 1;
    if (!reserve(knapsack, (size_t)rest.count * row_bytes) || !fill_rows(knapsack, rest, row_bytes))
        return -1;
    backtrack(knapsack, rest, row_bytes, chosen);
    return rest.value + knapsack->row[rest.capacity];
}

double mmo_knapsack_solve(mmo_knapsack *knapsack, const mmo_knapsack_item *items, int count,
                          double rate, double floor, uint64_t *chosen)
{
    double bound = upper_bound(items, count, knapsack->capacity, rate);
    if (bound <= floor)
        return -1;
    mmo_run_result(knapsack->run)->stats.steps++;
    /* The optimum usually lies within a unit of capacity of the bound. So hope for a small gap,
     * which leaves few items open, and widen it until the value found proves it wide enough. */
    double needed = bound - floor;
    for (double gap = fmin(needed, rate + 1);; gap = fmin(needed, GAP_GROWTH * gap)) {
        double value = solve_within(knapsack, items, count, rate, gap, chosen);
        if (value > floor)
            needed = fmin(needed, bound - value);
        if (needed <= gap)
            return value > floor ? value : -1;
        if (value < 0 && mmo_run_stopped(knapsack->run))
            return -1;
    }
}
