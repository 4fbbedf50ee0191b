/* The orders in which the packer places items. No order is best on every split, so a split that
 * resists is tried in each of them in turn. */
#include "exact/packer.h"

#include "core/model.h"

typedef enum {
    ANY,
    FORCED,
    GROUPED
} sort;

static bool is_of_sort(const mmo_packer *p, int item, sort wanted)
{
    if (wanted == FORCED)
        return !(p->options[item] & (p->options[item] - 1));
    return wanted == ANY || p->instance->items[item].group_count;
}

/* Appends, by falling demand, the unplaced items of one sort that could go to any of `cores`.
 * Returns the new count. */
static int append(mmo_packer *p, int count, uint64_t cores, sort wanted)
{
    int *placed = p->spare;
    for (int item = 0; item < p->instance->item_count; item++) {
        if (placed[item] || !(p->options[item] & cores) || !is_of_sort(p, item, wanted))
            continue;
        placed[item] = true;
        p->order[count++] = item;
    }
    return count;
}

/* The open core that the fewest unplaced items could go to. */
static int narrowest_core(const mmo_packer *p, uint64_t open)
{
    int takers[MMO_MAX_CORES] = {0};
    for (int item = 0; item < p->instance->item_count; item++) {
        for (uint64_t cores = p->spare[item] ? 0 : p->options[item]; cores; cores &= cores - 1)
            takers[__builtin_ctzll(cores)]++;
    }
    int best = __builtin_ctzll(open);
    for (; open; open &= open - 1) {
        if (takers[__builtin_ctzll(open)] < takers[best])
            best = __builtin_ctzll(open);
    }
    return best;
}

void mmo_packer_order(mmo_packer *p, mmo_order order)
{
    for (int item = 0; item < p->instance->item_count; item++)
        p->spare[item] = false;
    uint64_t open = mmo_all_cores(p->cores);
    int count = append(p, 0, open, FORCED);
    if (order != MMO_ORDER_LARGEST_FIRST)
        count = append(p, count, open, GROUPED);
    while (order == MMO_ORDER_CORE_BY_CORE && open) {
        uint64_t core = UINT64_C(1) << narrowest_core(p, open);
        count = append(p, count, core, ANY);
        open &= ~core;
    }
    append(p, count, open, ANY);
}
