#include "exact/board.h"

#include "core/model.h"

enum {
    OPEN,
    REFUTED,
    REACHED
};

static uint8_t *state_of(const mmo_board *board, mmo_cell total)
{
    return &board->states[mmo_cell_index(total, board->grid.cache)];
}

void mmo_board_init(mmo_board *board, mmo_cell grid, mmo_arena *arena)
{
    int totals = grid.bandwidth * grid.cache;
    *board = (mmo_board){grid, MMO_NEW(arena, uint8_t, totals), totals};
}

bool mmo_board_is_open(const mmo_board *board, mmo_cell total)
{
    return *state_of(board, total) == OPEN;
}

bool mmo_board_is_reached(const mmo_board *board, mmo_cell total)
{
    return *state_of(board, total) == REACHED;
}

void mmo_board_refute(mmo_board *board, mmo_cell total)
{
    if (!mmo_board_is_open(board, total))
        return;
    *state_of(board, total) = REFUTED;
    board->open--;
}

void mmo_board_reach(mmo_board *board, mmo_cell total)
{
    for (mmo_cell each = total; each.bandwidth <= board->grid.bandwidth; each.bandwidth++) {
        for (each.cache = total.cache; each.cache <= board->grid.cache; each.cache++) {
            board->open -= mmo_board_is_open(board, each);
            *state_of(board, each) = REACHED;
        }
    }
}

void mmo_board_apply_cut(mmo_board *board, const mmo_cuts *cuts)
{
    for (mmo_cell total = {1, 1}; total.bandwidth <= board->grid.bandwidth; total.bandwidth++) {
        for (total.cache = 1; total.cache <= cuts->reach[total.bandwidth]; total.cache++) {
            if (mmo_cuts_refute(cuts, total))
                mmo_board_refute(board, total);
        }
    }
}

void mmo_board_narrow(const mmo_board *board, mmo_cuts *cuts)
{
    int widest = 0;
    for (int b = board->grid.bandwidth; b >= 1; b--) {
        while (cuts->reach[b] > widest && !mmo_board_is_open(board, (mmo_cell){b, cuts->reach[b]}))
            cuts->reach[b]--;
        widest = cuts->reach[b];
    }
}

void mmo_board_report(const mmo_board *board, mmo_result *result)
{
    int least_cache = board->grid.cache + 1;
    result->lower_bound_count = 0;
    for (mmo_cell total = {1, 1}; total.bandwidth <= board->grid.bandwidth; total.bandwidth++) {
        for (total.cache = 1; total.cache < least_cache; total.cache++) {
            if (*state_of(board, total) == REFUTED)
                continue;
            result->lower_bound[result->lower_bound_count++] = total;
            least_cache = total.cache;
        }
    }
    result->stats.progress = 1 - (double)board->open / (board->grid.bandwidth * board->grid.cache);
}
