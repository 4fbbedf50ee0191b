/* Putting units on cores, and moving them off overloaded ones. */
#include "baselines/cam.h"

#include <stdlib.h>
#include <string.h>

/* Adds a unit to its core for a `sign` of 1, and takes it off for -1. */
static void account(mmo_cam *cam, const mmo_cam_unit *unit, int sign)
{
    int64_t *load = cam->load + (size_t)unit->core * (size_t)cam->cell_count;
    for (int cell = 0; cell < cam->cell_count; cell++)
        load[cell] += sign * unit->load[cell];
    for (int i = 0; i < unit->apart_count; i++)
        cam->occupied[unit->apart[i]] ^= UINT64_C(1) << unit->core;
    cam->reference[unit->core] += sign * unit->reference;
    cam->members[unit->core] += sign;
}

static uint64_t possible_cores(const mmo_cam *cam, const mmo_cam_unit *unit)
{
    uint64_t cores = unit->allowed & cam->open;
    for (int i = 0; i < unit->apart_count; i++)
        cores &= ~cam->occupied[unit->apart[i]];
    return cores;
}

/* The first core that is not past the mean and has room, or else the emptiest. */
static int first_fit(const mmo_cam *cam, const mmo_cam_unit *unit, int64_t mean)
{
    int emptiest = MMO_UNPLACED;
    for (uint64_t cores = possible_cores(cam, unit); cores; cores &= cores - 1) {
        int core = __builtin_ctzll(cores);
        if (cam->reference[core] <= mean && cam->reference[core] + unit->reference <= cam->cap)
            return core;
        if (emptiest == MMO_UNPLACED || cam->reference[core] < cam->reference[emptiest])
            emptiest = core;
    }
    return emptiest;
}

static void empty_cores(mmo_cam *cam)
{
    size_t apart_count = mmo_run_problem(cam->run)->spec.rules.apart_count;
    memset(cam->load, 0, (size_t)cam->platform.cores * (size_t)cam->cell_count * sizeof *cam->load);
    memset(cam->occupied, 0, apart_count * sizeof *cam->occupied);
    memset(cam->members, 0, sizeof cam->members);
    memset(cam->reference, 0, sizeof cam->reference);
}

/* Units with fewer cores to choose from go in an earlier pass, before others take their place. */
static int pass_of(const mmo_cam *cam, const mmo_cam_unit *unit)
{
    if ((unit->allowed & cam->open) != cam->open)
        return __builtin_popcountll(unit->allowed & cam->open) > 1;
    return unit->apart_count ? 2 : 3;
}

static bool pack_cluster(mmo_cam *cam, int cluster, int pass, int64_t mean)
{
    for (int i = 0; i < cam->unit_count; i++) {
        mmo_cam_unit *unit = &cam->units[cam->by_size[i].unit];
        if (unit->cluster != cluster || pass_of(cam, unit) != pass)
            continue;
        unit->core = first_fit(cam, unit, mean);
        if (unit->core == MMO_UNPLACED || mmo_run_stopped(cam->run))
            return false;
        account(cam, unit, 1);
    }
    return true;
}

bool mmo_cam_pack(mmo_cam *cam, const int *order, int count)
{
    empty_cores(cam);
    for (int pass = 0; pass <= 3; pass++) {
        for (int i = 0; i < count; i++) {
            if (!pack_cluster(cam, order[i], pass, cam->total_reference / count))
                return false;
        }
    }
    return true;
}

static int by_key(const void *a, const void *b)
{
    const mmo_cam_rank *left = a;
    const mmo_cam_rank *right = b;
    if (left->key != right->key)
        return left->key < right->key ? -1 : 1;
    return left->unit - right->unit;
}

void mmo_cam_sort(mmo_cam_rank *ranks, int count)
{
    qsort(ranks, (size_t)count, sizeof *ranks, by_key);
}

/* The core whose load would be least with the unit, if that is below `ceiling`. */
static int lightest_host(const mmo_cam *cam, const mmo_cam_unit *unit, int64_t ceiling)
{
    int host = unit->core;
    for (uint64_t cores = possible_cores(cam, unit); cores; cores &= cores - 1) {
        int core = __builtin_ctzll(cores);
        mmo_cell cell = cam->cells[core];
        int64_t load = mmo_cam_load(cam, core, cell) + unit->load[mmo_cam_index(cam, cell)];
        if (core != unit->core && load < ceiling) {
            ceiling = load;
            host = core;
        }
    }
    return host;
}

static void relieve(mmo_cam *cam, int core, bool slowest_first)
{
    mmo_cell cell = cam->cells[core];
    int count = 0;
    for (int i = 0; i < cam->unit_count; i++) {
        const mmo_cam_unit *unit = &cam->units[i];
        if (unit->core != core)
            continue;
        double slowdown =
            (double)unit->load[mmo_cam_index(cam, cell)] / (double)(unit->reference + 1);
        cam->ranks[count++] = (mmo_cam_rank){slowest_first ? -slowdown : slowdown, i};
    }
    mmo_cam_sort(cam->ranks, count);
    for (int i = 0; i < count && mmo_cam_load(cam, core, cell) > cam->cap; i++) {
        if (mmo_run_stopped(cam->run))
            return;
        mmo_cam_unit *unit = &cam->units[cam->ranks[i].unit];
        int host = lightest_host(cam, unit, mmo_cam_load(cam, core, cell));
        if (host == core)
            continue;
        account(cam, unit, -1);
        unit->core = host;
        account(cam, unit, 1);
    }
}

void mmo_cam_balance(mmo_cam *cam, bool slowest_first)
{
    for (uint64_t cores = cam->open; cores && !mmo_run_stopped(cam->run); cores &= cores - 1) {
        int core = __builtin_ctzll(cores);
        if (mmo_cam_load(cam, core, cam->cells[core]) > cam->cap)
            relieve(cam, core, slowest_first);
    }
}
