/* `mmo-agent profile`: sweep, restore the machine, then upload. */
#include "commands/bench.h"
#include "commands/commands.h"
#include "sweep/self_check.h"
#include "sweep/sweep.h"
#include "system/report.h"
#include "system/signals.h"

static const mmo_cli_option profile_options[] = {
    {SETTING("restart", FLAG, restart, NULL, "Forget an unfinished sweep, and start afresh")},
    {SETTING("self-check", FLAG, self_check, NULL,
             "Check first that the limits work; the default for jailhouse and resctrl")},
    {SETTING("no-self-check", FLAG, no_self_check, NULL, "Leave that check out")},
    {0},
};

static bool wants_self_check(const settings *given, const sweep *s)
{
    return !given->no_self_check && (given->self_check || s->rig->backend.type->self_check) &&
           progress_cells_left(&s->progress);
}

/* A journal goes only once its profile is safe in the spool. */
static int publish_items(invocation *run, const sweep *s)
{
    int status = STATUS_DONE;
    for (const sweep_item *item = s->items; item < s->items + s->count; item++) {
        if (item->failed ||
            publish(run, item->workload->name, &item->timings, s->rig->backend.type->origin,
                    item->settings) ||
            status_of(run, journal_discard(&item->journal, &run->error), STATUS_FAILED))
            status = STATUS_FAILED;
    }
    return status;
}

static int measure(invocation *run, sweep *s)
{
    mmo_code code = MMO_OK;
    if (wants_self_check(&run->settings, s))
        code = self_check(s->rig, s->least, &run->error);
    if (!code)
        code = sweep_run(s, &run->error);
    if (!code)
        return publish_items(run, s);
    say("%s", run->error.message);
    if (s->progress.done && !run->machine.dry)
        say("%zu cells are in the journal; the same command goes on from there", s->progress.done);
    return STATUS_FAILED;
}

typedef struct {
    workload_list workloads;
    bool swept; /* to its end, though some workloads may have failed */
} profiling;

static int sweep_workloads(invocation *run, rig *r, void *context)
{
    profiling *p = context;
    const settings *given = &run->settings;
    /* No database can have the name that stands in for one. */
    path journals = path_of("%s/journal/%s", run->state_directory.text,
                            given->database ? given->database : "(files)");
    sweep_plan plan = {p->workloads.items, p->workloads.count, least_cell(run), journals.text,
                       given->restart};
    sweep s;
    mmo_code code = sweep_open(&s, r, &plan, &run->error);
    int status = status_of(run, code, code == MMO_INVALID ? STATUS_BAD_INPUT : STATUS_FAILED);
    if (!status)
        status = measure(run, &s);
    p->swept = !code && !progress_cells_left(&s.progress);
    sweep_close(&s);
    return status;
}

static int profile(invocation *run)
{
    profiling p = {.swept = false};
    int status = workloads_load(run, run->settings.name, &p.workloads);
    if (!status)
        status = find_destination(run);
    if (!status)
        status = workloads_prepare(run, &p.workloads);
    if (!status)
        status = with_rig(run, sweep_workloads, &p);
    int delivery = p.swept && !stop_signal() ? deliver(run) : STATUS_DONE;
    workloads_clear(&p.workloads);
    return status ? status : delivery;
}

int command_profile(int argc, char **argv)
{
    const command_spec spec = {
        .usage = {.name = "mmo-agent profile",
                  .operands = "[-- COMMAND...]",
                  .summary = "Time a workload at every cache size and bandwidth budget, and upload "
                             "its profile.",
                  .most_operands = -1},
        .tables = {database_options, output_options, workload_options, minimum_options,
                   profile_options, dry_run_options, state_options, delivery_option_table},
        .uses_daemon = true,
        .uses_backend = true,
    };
    return invoke(&spec, argc, argv, profile);
}
