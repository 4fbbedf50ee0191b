/* A stronger bound for a split that resists. Weights treat items as liquid; this bound knows that a
 * core whose room no set of the remaining items fills well must waste some, or take dearer items.
 *
 * Each item gets a bonus. Each core then picks, on its own, the remaining items that give it the
 * most: their bonuses, less their extra costs and the worth of the room that is left over. In a
 * true packing every item is picked once, so the cores' sum, less all bonuses, plus the slack of
 * the weights, is not negative. That holds for any bonuses; subgradient steps find good ones. */
#ifndef MMO_EXACT_LOOKAHEAD_H
#define MMO_EXACT_LOOKAHEAD_H

#include "exact/meter.h"
#include "kernels/kernels.h"

enum {
    MMO_LOOKAHEAD_BYTES = 9 << 20
};

/* The most that one core can gain from the items of some level on, for each bin of its room. */
typedef struct {
    int32_t *gains;
    int last; /* the bin from which all those items fit */
} mmo_gain_row;

typedef struct {
    /* Given. The tree's lane 0 enforces `weights`, and its other lanes are not yet in use. */
    mmo_tree *tree;
    const mmo_kernels *kernels;
    mmo_meter *meter;
    int cores;
    const int64_t *weights;
    /* Built, for the levels from the tree's depth at the time. */
    int shift; /* a room's bin is room >> shift */
    int32_t bin_worth[MMO_MAX_CORES];
    mmo_gain_row *rows;    /* [level][core] */
    int64_t *bonuses_from; /* the sum of the bonuses from each level on */
} mmo_lookahead;

/* Builds the bound in at most about `budget` work and MMO_LOOKAHEAD_BYTES, and moves each level's
 * likeliest choices to the front. False if that is too little to be of use, or memory is refused.
 */
bool mmo_lookahead_build(mmo_lookahead *lookahead, int64_t budget, mmo_arena *arena);

/* The bound at `depth` for the tree's present rooms: negative if no packing is left. */
static inline int64_t mmo_lookahead_slack(const mmo_lookahead *lookahead, int depth)
{
    const mmo_tree *tree = lookahead->tree;
    const mmo_gain_row *rows = lookahead->rows + depth * lookahead->cores;
    int64_t slack = tree->slacks[depth * MMO_LANES] - lookahead->bonuses_from[depth];
    for (int core = 0; core < lookahead->cores; core++) {
        int bin = tree->room[core] >> lookahead->shift;
        slack += rows[core].gains[bin < rows[core].last ? bin : rows[core].last] -
                 lookahead->bin_worth[core] * bin;
    }
    return slack;
}

#endif
