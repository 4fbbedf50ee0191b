/* The comments that tell the reader of an exported file what runs where. */
#include "export/exporter.h"
#include <inttypes.h>

void mmo_export_describe_core(const mmo_export_job *job, int core, const char *margin)
{
    const mmo_core *described = &job->allocation->cores[core];
    mmo_sink_print(job->sink, "%sCore %d: %d bandwidth and %d cache partitions, for these tasks:\n",
                   margin, core, described->cell.bandwidth, described->cell.cache);
    for (size_t task = 0; task < job->spec->task_count; task++) {
        if (job->allocation->core_of[task] != core)
            continue;
        mmo_sink_print(job->sink, "%s  ", margin);
        mmo_sink_quote(job->sink, job->spec->tasks[task].name);
        mmo_sink_print(job->sink, " takes up to %" PRIu64 " ns every %" PRIu64 " ns\n",
                       mmo_execution_ns(job->request->problem, task, described->cell),
                       job->spec->tasks[task].period_ns);
    }
}

void mmo_export_describe_cores(const mmo_export_job *job)
{
    for (int core = 0; core < job->spec->platform.cores; core++)
        if (mmo_core_is_used(job, core))
            mmo_export_describe_core(job, core, "# ");
}
