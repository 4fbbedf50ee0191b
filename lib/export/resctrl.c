/* Linux resctrl. Ways, domains and bandwidth units differ from machine to machine, so the script
 * works them out on the target; this file only states the allocation. */
#include "export/exporter.h"
#include <inttypes.h>
#include <math.h>

/* Far past any real partition, and small enough for a shell's arithmetic. */
#define MAX_PARTITION_SIZE 1e12

enum {
    WAYS_PER_PARTITION,
    BANDWIDTH_STEP,
    SHARE_DEFAULT,
    FIRST_CPU,
};

// clang-format off
static const mmo_export_option options[] = {
    [WAYS_PER_PARTITION] = {.name = "ways_per_partition", .minimum = 1, .maximum = 32,
        .help = "Cache ways in one partition; by default those that make up the database's "
                "cache_kib_per_partition, or else 1."},
    [BANDWIDTH_STEP] = {.name = "bandwidth_step", .minimum = 1, .maximum = 1000000,
        .help = "One bandwidth partition in the unit of the target's MB line; by default the "
                "database's bandwidth_mbps_per_partition where that unit is absolute, or else the "
                "target's smallest step."},
    [SHARE_DEFAULT] = {.name = "share_default", .kind = MMO_OPTION_FLAG, .fallback = "false",
        .help = "If no cache ways are left for the machine's other CPUs, let them share the first "
                "core's; they must then stay idle."},
    [FIRST_CPU] = MMO_FIRST_CPU_OPTION,
};
// clang-format on

/* In thousandths, since a shell has only integers. */
static uint64_t thousandths(double size)
{
    return size > 0 ? (uint64_t)ceil(fmin(size, MAX_PARTITION_SIZE) * 1000 - 1e-6) : 0;
}

static void print_settings(const mmo_export_job *job)
{
    mmo_sink_print(job->sink, "# Core, CPU, bandwidth partitions and cache partitions\nCORES='\n");
    for (int core = 0; core < job->spec->platform.cores; core++) {
        if (!mmo_core_is_used(job, core))
            continue;
        mmo_cell cell = job->allocation->cores[core].cell;
        mmo_sink_print(job->sink, "%d:%d:%d:%d\n", core, core + (int)job->options[FIRST_CPU].number,
                       cell.bandwidth, cell.cache);
    }
    mmo_sink_print(job->sink,
                   "'\n"
                   "BANDWIDTH_PARTITIONS=%d\n"
                   "SHARE_DEFAULT=%" PRIu64 "\n"
                   "# What one partition stands for; 0 where that is not known or not given\n"
                   "PARTITION_MILLI_KIB=%" PRIu64 "\n"
                   "PARTITION_MILLI_MBPS=%" PRIu64 "\n"
                   "WAYS_PER_PARTITION=%" PRIu64 "\n"
                   "BANDWIDTH_STEP=%" PRIu64 "\n",
                   job->spec->platform.bandwidth, job->options[SHARE_DEFAULT].number,
                   thousandths(job->request->cache_kib_per_partition),
                   thousandths(job->request->bandwidth_mbps_per_partition),
                   job->options[WAYS_PER_PARTITION].number, job->options[BANDWIDTH_STEP].number);
}

static mmo_code write_resctrl(const mmo_export_job *job, mmo_error *error)
{
    static const char template[] = {
#include "templates/resctrl.sh.inc"
    };
    (void)error;
    mmo_sink_open(job->sink, true, "resctrl.sh");
    const char *rest = mmo_sink_template(job->sink, template);
    mmo_export_describe_cores(job);
    print_settings(job);
    mmo_sink_template(job->sink, rest);
    mmo_sink_notice(job->sink,
                    "resctrl slows each core down by its own setting, which is weaker than a share "
                    "of a total. The allocation holds only with profiles that were measured under "
                    "resctrl on this kind of machine, and with each core's SMT sibling idle.");
    mmo_sink_notice(job->sink, "The script partitions CPUs and starts no task. To place the tasks, "
                               "use the sched-deadline export too.");
    return MMO_OK;
}

const mmo_exporter mmo_resctrl_exporter = {
    .format = {.name = "resctrl",
               .summary = "A script that gives each core a Linux resctrl group, in the target's "
                          "own domains and units.",
               .needs_allocation = true,
               MMO_OPTION_LIST(options)},
    .write = write_resctrl,
};
