#include "sweep/timings.h"

#include "system/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#define WIDE_SPREAD 0.25

void cell_timing_add(cell_timing *timing, uint64_t ns)
{
    if (ns > timing->slowest_ns)
        timing->slowest_ns = ns;
    if (!timing->runs || ns < timing->fastest_ns)
        timing->fastest_ns = ns;
    timing->runs++;
}

double cell_timing_spread(const cell_timing *timing)
{
    if (!timing->fastest_ns)
        return 0;
    return (double)(timing->slowest_ns - timing->fastest_ns) / (double)timing->fastest_ns;
}

mmo_code timings_create(mmo_cell size, timings *grid, mmo_error *error)
{
    *grid = (timings){size, calloc((size_t)size.bandwidth * size.cache, sizeof *grid->cells)};
    return grid->cells ? MMO_OK : mmo_fail_memory(error);
}

void timings_clear(timings *grid)
{
    free(grid->cells);
    *grid = (timings){0};
}

bool timings_contain(const timings *grid, mmo_cell cell)
{
    return cell.bandwidth >= 1 && cell.bandwidth <= grid->size.bandwidth && cell.cache >= 1 &&
           cell.cache <= grid->size.cache;
}

cell_timing *timings_at(const timings *grid, mmo_cell cell)
{
    return &grid->cells[(cell.bandwidth - 1) * grid->size.cache + cell.cache - 1];
}

void timings_summarize(const timings *grid, const char *name)
{
    int count = grid->size.bandwidth * grid->size.cache;
    int unusable = 0, widest = 0;
    uint64_t slowest_ns = 0;
    for (int i = 0; i < count; i++) {
        unusable += !grid->cells[i].runs;
        if (grid->cells[i].slowest_ns > slowest_ns)
            slowest_ns = grid->cells[i].slowest_ns;
        if (cell_timing_spread(&grid->cells[i]) > cell_timing_spread(&grid->cells[widest]))
            widest = i;
    }
    double full_ns = (double)timings_at(grid, grid->size)->slowest_ns;
    tell("%s: %.3f ms with all resources, slowdown up to %.2f, %d of %d cells unusable", name,
         full_ns / 1e6, (double)slowest_ns / full_ns, unusable, count);
    double spread = cell_timing_spread(&grid->cells[widest]);
    if (spread > WIDE_SPREAD)
        say("%s: runs differ by up to %.0f %% (at b=%d, k=%d); is something else running?", name,
            100 * spread, widest / grid->size.cache + 1, widest % grid->size.cache + 1);
}

static json_t *time_value(const cell_timing *timing)
{
    return timing->runs ? json_integer((json_int_t)timing->slowest_ns) : json_null();
}

static json_t *spread_value(const cell_timing *timing)
{
    return timing->runs > 1 ? json_real(round(cell_timing_spread(timing) * 1e4) / 1e4)
                            : json_null();
}

static json_t *mask_value(const cell_timing *timing)
{
    return timing->cache_mask ? json_sprintf("0x%" PRIx64, timing->cache_mask) : json_null();
}

static json_t *budget_value(const cell_timing *timing)
{
    return timing->budget ? json_integer((json_int_t)timing->budget) : json_null();
}

/* Passes on a lack of memory, in either argument, as NULL. */
static json_t *appended(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) == 0)
        return array;
    json_decref(array);
    return NULL;
}

typedef json_t *cell_value(const cell_timing *timing);

static json_t *row_of(const timings *grid, int bandwidth, cell_value *value)
{
    json_t *row = json_array();
    for (int cache = 1; cache <= grid->size.cache; cache++)
        row = appended(row, value(timings_at(grid, (mmo_cell){bandwidth, cache})));
    return row;
}

static json_t *rows_of(const timings *grid, cell_value *value)
{
    json_t *rows = json_array();
    for (int bandwidth = 1; bandwidth <= grid->size.bandwidth; bandwidth++)
        rows = appended(rows, row_of(grid, bandwidth, value));
    return rows;
}

static json_t *budgets_of(const timings *grid)
{
    json_t *column = json_array();
    for (mmo_cell cell = {1, grid->size.cache}; cell.bandwidth <= grid->size.bandwidth;
         cell.bandwidth++)
        column = appended(column, budget_value(timings_at(grid, cell)));
    return column;
}

json_t *timings_profile(const timings *grid, mmo_origin origin, json_t *settings)
{
    return json_pack("{s:s, s:s, s:o, s:{s:O, s:o, s:o, s:o}}", "origin", mmo_origin_name(origin),
                     "unit", "ns", "times", rows_of(grid, time_value), "metadata", "settings",
                     settings, "cache_masks", row_of(grid, grid->size.bandwidth, mask_value),
                     "budgets", budgets_of(grid), "spread", rows_of(grid, spread_value));
}
