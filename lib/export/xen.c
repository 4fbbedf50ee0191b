/* Xen on arm64: dom0 on one core, and a domain with its own colours on every other used core. */
#include "export/colour_plan.h"
#include <inttypes.h>

#define XEN_MAX_COLOURS 1024

enum {
    DOMAIN_MIB = MMO_COLOUR_OPTION_COUNT,
};

static const mmo_export_option options[] = {
    MMO_COLOUR_OPTIONS("dom0_core", "dom0", XEN_MAX_COLOURS),
    [DOMAIN_MIB] = {.name = "domain_mib",
                    .fallback = "64",
                    .minimum = 1,
                    .maximum = 1 << 20,
                    .help = "Each domain's memory, in MiB."},
};

static void print_run(mmo_sink *sink, const char *before, mmo_colour_run run, const char *after)
{
    mmo_sink_print(sink, "%s%d", before, run.first);
    if (run.count > 1)
        mmo_sink_print(sink, "-%d", run.first + run.count - 1);
    mmo_sink_print(sink, "%s", after);
}

/* Both lists are always written: without them dom0 takes every colour, and Xen colour 0. */
static void write_command_line(const mmo_export_job *job, const mmo_colour_plan *plan)
{
    mmo_colour_run dom0 = plan->cores[plan->host_core];
    mmo_colour_run xen = plan->hypervisor;
    if (xen.count == 0) {
        xen = (mmo_colour_run){dom0.first, 1};
        mmo_sink_notice(job->sink,
                        "No colour is spare, so Xen itself shares colour %d with dom0 on core %d. "
                        "To avoid that, allocate with one cache partition fewer.",
                        xen.first, plan->host_core);
    }
    mmo_sink_open(job->sink, false, "xen.cmdline");
    print_run(job->sink, "llc-coloring=on xen-llc-colors=", xen, "");
    print_run(job->sink, " dom0-llc-colors=", dom0, " dom0_max_vcpus=1\n");
}

static void write_domain(const mmo_export_job *job, int core, mmo_colour_run colours)
{
    mmo_sink_open(job->sink, false, "core%d.cfg", core);
    mmo_export_describe_core(job, core, "# ");
    mmo_sink_print(job->sink,
                   "name = \"mmo-core%d\"\n"
                   "kernel = \"core%d.bin\"\n"
                   "memory = %" PRIu64 "\n"
                   "vcpus = 1\n"
                   "cpus = \"%d\"\n",
                   core, core, job->options[DOMAIN_MIB].number, core);
    print_run(job->sink, "llc_colors = [ \"", colours, "\" ]\n");
    print_run(job->sink, "# Without dom0, in the xen,domain node: llc-colors = \"", colours,
              "\";\n");
}

static bool has_domain(const mmo_export_job *job, const mmo_colour_plan *plan, int core)
{
    return core != plan->host_core && mmo_core_is_used(job, core);
}

static void write_script(const mmo_export_job *job, const mmo_colour_plan *plan)
{
    static const char template[] = {
#include "templates/xen.sh.inc"
    };
    mmo_sink_open(job->sink, true, "apply.sh");
    const char *rest = mmo_sink_template(job->sink, template);
    mmo_export_describe_cores(job);
    mmo_sink_template(job->sink, rest);
    mmo_sink_print(job->sink, "xl vcpu-pin Domain-0 all %d\n", plan->host_core);
    for (int core = 0; core < job->spec->platform.cores; core++)
        if (has_domain(job, plan, core))
            mmo_sink_print(job->sink, "xl create core%d.cfg\n", core);
}

static mmo_code write_xen(const mmo_export_job *job, mmo_error *error)
{
    mmo_sink_notice(job->sink, "Xen does not enforce memory bandwidth: these files partition the "
                               "cache only. The allocation holds only if something else limits "
                               "each core to its bandwidth partitions.");
    mmo_colour_plan plan;
    mmo_code code = mmo_plan_colours(job, options, true, &plan, error);
    if (code)
        return code;
    write_command_line(job, &plan);
    for (int core = 0; core < job->spec->platform.cores; core++)
        if (has_domain(job, &plan, core))
            write_domain(job, core, plan.cores[core]);
    write_script(job, &plan);
    return MMO_OK;
}

const mmo_exporter mmo_xen_exporter = {
    .format = {.name = "xen",
               .summary = "Colour lists for Xen, dom0 and a domain on each other core; bandwidth "
                          "is not enforced.",
               .needs_allocation = true,
               MMO_OPTION_LIST(options)},
    .write = write_xen,
};
