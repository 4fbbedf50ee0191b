/* Plans masks, memory and MemGuard budgets. Jailhouse checks none of them, and hangs or overwrites
 * memory on several mistakes, so each is refused here or by the exported script. */
#include "export/jailhouse.h"
#include <inttypes.h>
#include <math.h>
#include <mmo/colour.h>

#define LINE_BYTES 64
#define USUAL_MBPS 64
#define MAX_ADDRESS (UINT64_C(1) << 48)

enum {
    PERIOD_US = MMO_COLOUR_OPTION_COUNT,
    EVENTS_PER_PARTITION,
    EVENT,
    ROOT_WINDOW,
    CELLS_START,
    CELLS_WINDOW,
    CELL_SIZE,
    UART,
};

// clang-format off
static const mmo_export_option options[] = {
    MMO_COLOUR_OPTIONS("root_core", "the root cell", MMO_MAX_COLOURS),
    [PERIOD_US] = {.name = "period_us", .fallback = "1000", .minimum = 1, .maximum = 1000000,
        .help = "MemGuard's period in microseconds, as it was when the profiles were measured."},
    [EVENTS_PER_PARTITION] = {.name = "events_per_partition", .minimum = 1, .maximum = UINT32_MAX,
        .help = "MemGuard's budget for one bandwidth partition; by default the 64-byte lines that "
                "the database's bandwidth_mbps_per_partition, or else 64 MB/s, moves in a period."},
    [EVENT] = {.name = "event", .fallback = "0", .maximum = 0xffff,
        .help = "The PMU event that MemGuard counts; 0 means L2 refills."},
    [ROOT_WINDOW] = {.name = "root_window", .fallback = "0x80000000", .minimum = MMO_COLOUR_PAGE,
        .maximum = MAX_ADDRESS,
        .help = "Physical bytes over which each coloured region of the root cell may be spread."},
    [CELLS_START] = {.name = "cells_start", .fallback = "0x800000000", .maximum = MAX_ADDRESS,
        .help = "The physical address of the window that holds the other cells' RAM."},
    [CELLS_WINDOW] = {.name = "cells_window", .fallback = "0x7c000000", .minimum = MMO_COLOUR_PAGE,
        .maximum = MAX_ADDRESS, .help = "That window's size in bytes."},
    [CELL_SIZE] = {.name = "cell_size", .fallback = "0x1000000", .minimum = MMO_COLOUR_PAGE,
        .maximum = MMO_JAILHOUSE_COMM_PAGE,
        .help = "The least RAM that each cell's guest sees, in bytes."},
    [UART] = {.name = "uart", .fallback = "0xff010000", .minimum = MMO_JAILHOUSE_COMM_PAGE +
        MMO_COLOUR_PAGE, .maximum = MAX_ADDRESS, .help = "The address of the cells' Xilinx UART."},
};
// clang-format on

static double events_per_partition(const mmo_export_job *job)
{
    if (job->options[EVENTS_PER_PARTITION].set)
        return (double)job->options[EVENTS_PER_PARTITION].number;
    double mbps = job->request->bandwidth_mbps_per_partition;
    if (mbps <= 0) {
        mbps = USUAL_MBPS;
        mmo_sink_notice(job->sink,
                        "The platform has no bandwidth_mbps_per_partition, so a partition is taken "
                        "to be %d MB/s. If yours differs, set the option events_per_partition.",
                        USUAL_MBPS);
    }
    /* One MB/s is one byte a microsecond. */
    return mbps * (double)job->options[PERIOD_US].number / LINE_BYTES;
}

static int used_bandwidth(const mmo_export_job *job, int core)
{
    return mmo_core_is_used(job, core) ? job->allocation->cores[core].cell.bandwidth : 0;
}

/* A root cell with no tasks still runs Linux, and so needs what the other cores leave. */
static int bandwidth_of(const mmo_export_job *job, int root_core, int core)
{
    if (core != root_core || mmo_core_is_used(job, core))
        return used_bandwidth(job, core);
    int spare = job->spec->platform.bandwidth;
    for (int other = 0; other < job->spec->platform.cores; other++)
        spare -= used_bandwidth(job, other);
    return spare;
}

static mmo_code plan_budgets(const mmo_export_job *job, mmo_jailhouse_plan *plan, mmo_error *error)
{
    double step = events_per_partition(job);
    if (step < 1)
        return mmo_fail(error, MMO_INVALID,
                        "a bandwidth partition is %g MemGuard events a period, which is less than "
                        "one; raise options.period_us",
                        step);
    for (int core = 0; core < job->spec->platform.cores; core++) {
        /* Upwards: a core must never get less than its profiles were measured with. */
        double budget = ceil(bandwidth_of(job, plan->root_core, core) * step);
        if (budget >= UINT32_MAX)
            return mmo_fail(error, MMO_INVALID,
                            "core %d needs a MemGuard budget of %.0f events, past its 32 bits; "
                            "lower options.period_us",
                            core, budget);
        plan->cores[core].budget = (uint64_t)budget;
    }
    if (plan->cores[plan->root_core].budget == 0)
        return mmo_fail(error, MMO_INVALID,
                        "no bandwidth partition is left for the root cell on idle core %d, and a "
                        "MemGuard budget of 0 stalls a core; set options.root_core to a used core",
                        plan->root_core);
    return MMO_OK;
}

/* Jailhouse maps whole strides, so the size is rounded up to them, and must then still fit. */
static mmo_code plan_cell(const mmo_export_job *job, int core, int colours,
                          mmo_jailhouse_plan *plan, mmo_error *error)
{
    uint64_t window = job->options[CELLS_WINDOW].number;
    uint64_t span = mmo_colour_span(job->options[CELL_SIZE].number, colours, plan->way_size);
    uint64_t size = mmo_colour_capacity(span, colours, plan->way_size);
    if (span > window)
        return mmo_fail(error, MMO_INVALID,
                        "with its %d colours, core %d's cell spans 0x%" PRIx64 " bytes, more than "
                        "options.cells_window; options.cell_size can be 0x%" PRIx64 " at most",
                        colours, core, span, mmo_colour_capacity(window, colours, plan->way_size));
    if (size > MMO_JAILHOUSE_COMM_PAGE)
        return mmo_fail(error, MMO_INVALID,
                        "core %d's RAM would reach the communication page; lower options.cell_size",
                        core);
    plan->cores[core].size = size;
    if (span > plan->cells_span)
        plan->cells_span = span;
    return MMO_OK;
}

static mmo_code plan_memory(const mmo_export_job *job, const mmo_colour_plan *colours,
                            mmo_jailhouse_plan *plan, mmo_error *error)
{
    if (plan->cells_start % plan->way_size != 0)
        return mmo_fail(error, MMO_INVALID,
                        "options.cells_start must be a multiple of the way size, 0x%" PRIx64
                        ", or the cells would get other colours than their masks say",
                        plan->way_size);
    if (plan->uart % MMO_COLOUR_PAGE != 0)
        return mmo_fail(error, MMO_INVALID, "options.uart must be the address of a 4 KiB page");
    mmo_code code = MMO_OK;
    for (int core = 0; !code && core < job->spec->platform.cores; core++) {
        mmo_colour_run run = colours->cores[core];
        plan->cores[core].mask = mmo_colour_mask(run.first, run.count);
        if (core == plan->root_core)
            plan->root_capacity = mmo_colour_capacity(plan->root_window, run.count, plan->way_size);
        else if (run.count > 0)
            code = plan_cell(job, core, run.count, plan, error);
        else
            plan->parked |= UINT64_C(1) << core;
    }
    return code;
}

static void add_notices(const mmo_export_job *job, const mmo_jailhouse_plan *plan)
{
    mmo_sink_notice(job->sink,
                    "Core %d stays with the root cell. Give its RAM the mask 0x%04" PRIx64
                    " (see root-colours.h), with which a coloured region holds at most %" PRIu64
                    " MiB. All of Linux's RAM must lie in coloured regions, and the rest of their "
                    "span must be reserved, since enabling Jailhouse overwrites it.",
                    plan->root_core, plan->cores[plan->root_core].mask, plan->root_capacity >> 20);
    if (plan->cells_span > 0)
        mmo_sink_notice(job->sink,
                        "The other cells use physical memory from 0x%" PRIx64 " up to 0x%" PRIx64
                        ", which must be withheld from Linux.",
                        plan->cells_start, plan->cells_start + plan->cells_span);
}

static mmo_code write_jailhouse(const mmo_export_job *job, mmo_error *error)
{
    mmo_colour_plan colours;
    mmo_code code = mmo_plan_colours(job, options, false, &colours, error);
    if (code)
        return code;
    mmo_jailhouse_plan plan = {
        .root_core = colours.host_core,
        .way_size = (uint64_t)colours.colours * MMO_COLOUR_PAGE,
        .root_window = job->options[ROOT_WINDOW].number,
        .cells_start = job->options[CELLS_START].number,
        .uart = job->options[UART].number,
        .period_us = job->options[PERIOD_US].number,
        .event = job->options[EVENT].number,
    };
    code = plan_memory(job, &colours, &plan, error);
    if (!code)
        code = plan_budgets(job, &plan, error);
    if (code)
        return code;
    mmo_jailhouse_write_files(job, &plan);
    add_notices(job, &plan);
    return MMO_OK;
}

const mmo_exporter mmo_jailhouse_exporter = {
    .format = {.name = "jailhouse",
               .summary = "Coloured cell configs and MemGuard budgets for the Minervasys fork of "
                          "Jailhouse.",
               .needs_allocation = true,
               MMO_OPTION_LIST(options)},
    .write = write_jailhouse,
};
