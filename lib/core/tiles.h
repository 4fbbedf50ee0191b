/* Grids stored in tiles of 4×4 cells. A tile fills one 16-lane vector, and the boxes and staircases
 * that a search looks at touch fewer tiles than they would rows. */
#ifndef MMO_CORE_TILES_H
#define MMO_CORE_TILES_H

#include <mmo/profile.h>

enum {
    MMO_TILE_SIDE = 4,
    MMO_LANES = MMO_TILE_SIDE * MMO_TILE_SIDE
};

static inline int mmo_tiles_along(int partitions)
{
    return (partitions + MMO_TILE_SIDE - 1) / MMO_TILE_SIDE;
}

static inline int mmo_tile_count(mmo_cell size)
{
    return mmo_tiles_along(size.bandwidth) * mmo_tiles_along(size.cache);
}

static inline size_t mmo_slot_count(mmo_cell size)
{
    return (size_t)mmo_tile_count(size) * MMO_LANES;
}

/* A cell's place in a grid of `size`: its tile × MMO_LANES + its lane. */
static inline int mmo_slot(mmo_cell cell, mmo_cell size)
{
    unsigned b = (unsigned)cell.bandwidth - 1;
    unsigned k = (unsigned)cell.cache - 1;
    unsigned tile = b / MMO_TILE_SIDE * (unsigned)mmo_tiles_along(size.cache) + k / MMO_TILE_SIDE;
    return (int)(tile * MMO_LANES + b % MMO_TILE_SIDE * MMO_TILE_SIDE + k % MMO_TILE_SIDE);
}

/* The poorest cell of a tile. */
static inline mmo_cell mmo_tile_corner(int tile, mmo_cell size)
{
    int across = mmo_tiles_along(size.cache);
    return (mmo_cell){tile / across * MMO_TILE_SIDE + 1, tile % across * MMO_TILE_SIDE + 1};
}

/* A value for each row (a task, or tasks that share a core) at each cell: [tile][row][lane]. */
typedef struct {
    float *values;
    int rows;
    mmo_cell size;
} mmo_table;

static inline float *mmo_table_tile(const mmo_table *table, int tile)
{
    return table->values + (size_t)tile * (size_t)table->rows * MMO_LANES;
}

/* Row 0's value at `cell`; each further row lies MMO_LANES on. */
static inline float *mmo_table_column(const mmo_table *table, mmo_cell cell)
{
    int slot = mmo_slot(cell, table->size);
    return mmo_table_tile(table, slot / MMO_LANES) + slot % MMO_LANES;
}

#endif
