/* CaM (Xu et al., RTAS 2019), reconstructed from descriptions of it: cluster the tasks by their
 * slowdowns, pack the clusters onto cores, give out partitions by utility, and move tasks off
 * overloaded cores. Neither its full text nor its code was available. */
#ifndef MMO_BASELINES_CAM_H
#define MMO_BASELINES_CAM_H

#include "core/model.h"
#include "core/run.h"

/* Loads are fixed-point, so that moving a task back and forth leaves no residue. They are rounded
 * down and only guide the search: the checker decides. */
#define MMO_CAM_ONE (INT64_C(1) << 36)
#define MMO_CAM_UNUSABLE (MMO_CAM_ONE * 1024) /* also the most that any one task counts for */

/* Tasks that must share a core move as one; without that rule, a unit is a task. */
typedef struct {
    int64_t *load;     /* by cell */
    int64_t reference; /* the least of those */
    float *slowdowns;  /* by cell */
    uint64_t allowed;  /* a bit for each core */
    int *apart;        /* the groups that it belongs to */
    int apart_count;
    int cluster;
    float distance; /* squared, from the nearest centre */
    int core;
} mmo_cam_unit;

typedef struct {
    double key;
    int unit;
} mmo_cam_rank;

typedef struct {
    mmo_run *run;
    mmo_platform platform;
    int cell_count;
    int64_t cap;
    uint64_t random;

    mmo_cam_unit *units;
    int unit_count;
    int *unit_of;          /* by task */
    mmo_cam_rank *by_size; /* the units, by falling reference load */
    int64_t total_reference;

    uint64_t open;      /* the cores that this attempt may use, a bit each */
    int64_t *load;      /* by core, then by cell */
    uint64_t *occupied; /* for each apart group, the cores that hold one of its members */
    int members[MMO_MAX_CORES];
    int64_t reference[MMO_MAX_CORES];
    mmo_cell cells[MMO_MAX_CORES];

    float *centres;      /* scratch for clustering: by cluster, then by cell */
    mmo_cam_rank *ranks; /* scratch for balancing: one for each unit */
} mmo_cam;

static inline int mmo_cam_index(const mmo_cam *cam, mmo_cell cell)
{
    return mmo_cell_index(cell, cam->platform.cache);
}

static inline int64_t mmo_cam_load(const mmo_cam *cam, int core, mmo_cell cell)
{
    return cam->load[(size_t)core * (size_t)cam->cell_count + (size_t)mmo_cam_index(cam, cell)];
}

/* The solver. It finds at most one point. */
mmo_code mmo_cam_solve(mmo_run *run, mmo_error *error);

/* Builds the units and tables. False when the search stopped or memory ran out. */
bool mmo_cam_prepare(mmo_cam *cam, mmo_run *run);

/* By rising key, then by unit. */
void mmo_cam_sort(mmo_cam_rank *ranks, int count);

/* Step 1: sets each unit's cluster, from 0 to below `count`, by k-means. */
void mmo_cam_cluster(mmo_cam *cam, int count);

/* Step 2: places the clusters, in this order, on the open cores. False if a rule or the clock left
 * a unit without one. */
bool mmo_cam_pack(mmo_cam *cam, const int *order, int count);

/* Step 3: sets each core's cell. Returns the sum of the loads above the cap, so 0 on success. */
int64_t mmo_cam_share(mmo_cam *cam);

/* Step 4: moves units off overloaded cores, the most or the least slowed first. */
void mmo_cam_balance(mmo_cam *cam, bool slowest_first);

/* Gives each core the cheapest cell that still holds it, and returns the cost of them all. */
int mmo_cam_trim(mmo_cam *cam);

/* Both resources in one figure: the shares of the platform's bandwidth and cache, added. */
static inline int mmo_cam_cost(const mmo_cam *cam, mmo_cell cell)
{
    return cell.bandwidth * cam->platform.cache + cell.cache * cam->platform.bandwidth;
}

#endif
