/* What is known of each total of bandwidth and cache. */
#ifndef MMO_EXACT_BOARD_H
#define MMO_EXACT_BOARD_H

#include "exact/cuts.h"

typedef struct {
    mmo_cell grid;
    uint8_t *states; /* row-major */
    int open;
} mmo_board;

void mmo_board_init(mmo_board *board, mmo_cell grid, mmo_arena *arena);
bool mmo_board_is_open(const mmo_board *board, mmo_cell total);
bool mmo_board_is_reached(const mmo_board *board, mmo_cell total);

/* No allocation made of useful cells has exactly this total. */
void mmo_board_refute(mmo_board *board, mmo_cell total);

/* An allocation has this total, which settles all that it dominates. */
void mmo_board_reach(mmo_board *board, mmo_cell total);

/* Refutes the totals that the newest cut does. */
void mmo_board_apply_cut(mmo_board *board, const mmo_cuts *cuts);

/* Shrinks the cuts' reach to what the open totals need. */
void mmo_board_narrow(const mmo_board *board, mmo_cuts *cuts);

/* Writes the least totals that are not refuted, and the share that are settled. */
void mmo_board_report(const mmo_board *board, mmo_result *result);

#endif
