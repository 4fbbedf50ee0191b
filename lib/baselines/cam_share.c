/* Giving out partitions by utility: the load that an overloaded core sheds for each one. */
#include "baselines/cam.h"

typedef struct {
    mmo_cell extra;
    double utility; /* 0 when nothing helps */
} bid;

/* Looking at every increment, not just the next partition, gets past plateaus and unusable cells.
 * Load shed below the cap is worth nothing. */
static bid best_bid(const mmo_cam *cam, int core, mmo_cell spare)
{
    bid best = {0};
    mmo_cell cell = cam->cells[core];
    int64_t load = mmo_cam_load(cam, core, cell);
    for (int bandwidth = 0; bandwidth <= spare.bandwidth && load > cam->cap; bandwidth++) {
        for (int cache = bandwidth == 0; cache <= spare.cache; cache++) {
            mmo_cell extra = {bandwidth, cache};
            int64_t after = mmo_cam_load(cam, core, mmo_cell_plus(cell, extra));
            double shed = (double)(load - (after > cam->cap ? after : cam->cap));
            if (shed > best.utility * (bandwidth + cache))
                best = (bid){extra, shed / (bandwidth + cache)};
        }
    }
    return best;
}

/* The core that gains most, or -1. A core's bid stands for as long as the partitions are there. */
static int highest_bidder(mmo_cam *cam, bid *bids, mmo_cell spare)
{
    int winner = -1;
    for (uint64_t cores = cam->open; cores; cores &= cores - 1) {
        int core = __builtin_ctzll(cores);
        if (!mmo_cell_within(bids[core].extra, spare)) {
            if (mmo_run_stopped(cam->run))
                return -1;
            bids[core] = best_bid(cam, core, spare);
        }
        if (bids[core].utility > (winner < 0 ? 0 : bids[winner].utility))
            winner = core;
    }
    return winner;
}

int64_t mmo_cam_share(mmo_cam *cam)
{
    static const bid stale = {.extra = {MMO_MAX_PARTITIONS + 1, 0}};
    bid bids[MMO_MAX_CORES];
    mmo_cell spare = {cam->platform.bandwidth, cam->platform.cache};
    for (int core = 0; core < MMO_MAX_CORES; core++) {
        bids[core] = stale;
        cam->cells[core] = (mmo_cell){cam->platform.min_bandwidth, cam->platform.min_cache};
        if (cam->members[core])
            spare = mmo_cell_minus(spare, cam->cells[core]);
    }
    for (int core; (core = highest_bidder(cam, bids, spare)) >= 0; bids[core] = stale) {
        cam->cells[core] = mmo_cell_plus(cam->cells[core], bids[core].extra);
        spare = mmo_cell_minus(spare, bids[core].extra);
    }
    int64_t imbalance = 0;
    for (int core = 0; core < cam->platform.cores; core++) {
        int64_t excess = mmo_cam_load(cam, core, cam->cells[core]) - cam->cap;
        imbalance += excess > 0 ? excess : 0;
    }
    return imbalance;
}

static mmo_cell cheapest_cell(const mmo_cam *cam, int core, mmo_cell most)
{
    mmo_cell best = cam->cells[core];
    for (int bandwidth = cam->platform.min_bandwidth; bandwidth <= most.bandwidth; bandwidth++) {
        for (mmo_cell cell = {bandwidth, cam->platform.min_cache};
             cell.cache <= most.cache && mmo_cam_cost(cam, cell) < mmo_cam_cost(cam, best);
             cell.cache++) {
            if (mmo_cam_load(cam, core, cell) <= cam->cap)
                best = cell;
        }
    }
    return best;
}

int mmo_cam_trim(mmo_cam *cam)
{
    mmo_cell platform = {cam->platform.bandwidth, cam->platform.cache};
    mmo_cell spare = platform;
    for (int core = 0; core < cam->platform.cores; core++) {
        if (cam->members[core])
            spare = mmo_cell_minus(spare, cam->cells[core]);
    }
    for (int core = 0; core < cam->platform.cores; core++) {
        if (!cam->members[core])
            continue;
        mmo_cell most = mmo_cell_plus(cam->cells[core], spare);
        cam->cells[core] = cheapest_cell(cam, core, most);
        spare = mmo_cell_minus(most, cam->cells[core]);
    }
    return mmo_cam_cost(cam, mmo_cell_minus(platform, spare));
}
