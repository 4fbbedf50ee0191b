/* Partitioned EDF on Linux: a cpuset for each core, and a SCHED_DEADLINE reservation for each task.
 * Times are whole microseconds, as rt-app wants them, rounded to the side that asks for more. */
#include "export/exporter.h"
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MIN_RUNTIME_US 2      /* the kernel's least is 1024 ns */
#define MIN_PERIOD_US 100     /* the kernel's default */
#define MAX_PERIOD_US 2147483 /* rt-app 1.0 holds nanoseconds in an int */
#define PERCENT_WITH_FAIR_SERVER 90
#define KERNEL_RATIO_BITS 20
#define MAX_KEY_LENGTH 64

enum {
    ADMISSION_PERCENT,
    FIRST_CPU,
    DURATION_S,
    LOAD_PERCENT,
};

// clang-format off
static const mmo_export_option options[] = {
    [ADMISSION_PERCENT] = {.name = "admission_percent", .fallback = "95", .minimum = 1,
        .maximum = 100, .help = "The share of a core that the target's kernel admits."},
    [FIRST_CPU] = MMO_FIRST_CPU_OPTION,
    [DURATION_S] = {.name = "duration_s", .fallback = "10", .minimum = 1, .maximum = 86400,
        .help = "How long rt-app runs, in seconds."},
    [LOAD_PERCENT] = {.name = "load_percent", .fallback = "90", .minimum = 1, .maximum = 100,
        .help = "The share of its reservation for which each rt-app job is busy; the rest is left "
                "for rt-app's own work."},
};
// clang-format on

typedef struct {
    uint64_t runtime_us;
    uint64_t period_us;
    char key[MAX_KEY_LENGTH + 1]; /* becomes a thread's name, part of a path, and a shell word */
} reservation;

static bool is_safe_key(const char *name)
{
    size_t length =
        strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
    return name[length] == '\0' && length <= MAX_KEY_LENGTH;
}

static reservation reserve(const mmo_export_job *job, size_t task)
{
    const mmo_task *wanted = &job->spec->tasks[task];
    mmo_cell cell = job->allocation->cores[job->allocation->core_of[task]].cell;
    uint64_t runtime_us = (mmo_execution_ns(job->request->problem, task, cell) + 999) / 1000;
    reservation made = {.runtime_us = runtime_us < MIN_RUNTIME_US ? MIN_RUNTIME_US : runtime_us,
                        .period_us = wanted->period_ns / 1000};
    /* No safe name has a dot, so the two kinds of key cannot collide. */
    if (is_safe_key(wanted->name))
        snprintf(made.key, sizeof made.key, "%s", wanted->name);
    else
        snprintf(made.key, sizeof made.key, "task.%zu", task);
    return made;
}

static mmo_code check_periods(const mmo_spec *spec, mmo_error *error)
{
    for (size_t task = 0; task < spec->task_count; task++) {
        uint64_t period_us = spec->tasks[task].period_ns / 1000;
        if (period_us < MIN_PERIOD_US || period_us > MAX_PERIOD_US)
            return mmo_fail(error, MMO_INVALID,
                            "SCHED_DEADLINE and rt-app take periods from %d to %d us, not the "
                            "%" PRIu64 " ns of task \"%s\"",
                            MIN_PERIOD_US, MAX_PERIOD_US, spec->tasks[task].period_ns,
                            spec->tasks[task].name);
    }
    return MMO_OK;
}

/* The reservations as a problem of their own, so that the one checker judges the rounded times. */
static mmo_code create_rounded_problem(const mmo_export_job *job, mmo_problem **problem,
                                       mmo_error *error)
{
    mmo_task *tasks = calloc(job->spec->task_count, sizeof *tasks);
    if (!tasks)
        return mmo_fail_memory(error);
    for (size_t task = 0; task < job->spec->task_count; task++) {
        reservation rounded = reserve(job, task);
        tasks[task] = (mmo_task){.name = job->spec->tasks[task].name,
                                 .period_ns = rounded.period_us * 1000,
                                 .wcet_ns = rounded.runtime_us * 1000};
    }
    mmo_spec spec = {.platform = job->spec->platform,
                     .tasks = tasks,
                     .task_count = job->spec->task_count,
                     .rules.max_utilization = {job->options[ADMISSION_PERCENT].number, 100}};
    mmo_code code = mmo_problem_create(&spec, problem, error);
    free(tasks);
    return code;
}

static mmo_code judge_rounded(const mmo_export_job *job, const mmo_problem *problem,
                              mmo_allocation *rounded, mmo_error *error)
{
    mmo_verdict verdict;
    mmo_code code = mmo_check(problem, rounded, &verdict, error);
    if (code)
        return code;
    int percent = (int)job->options[ADMISSION_PERCENT].number;
    if (!verdict.schedulable) {
        int core = verdict.violations[0].core; /* only an overload is possible */
        code = mmo_fail(error, MMO_INVALID,
                        "in whole microseconds core %d needs %.4f %% of its time, and Linux admits "
                        "%d %%; allocate with a max_utilization below %.2f, or set "
                        "options.admission_percent to what the target admits",
                        core, rounded->cores[core].utilization * 100, percent, percent / 100.0);
    } else if (percent / rounded->headroom > PERCENT_WITH_FAIR_SERVER) {
        mmo_sink_notice(job->sink,
                        "The fullest core needs %.1f %% of its time. From version 6.12 on, Linux "
                        "admits only %d %% by default.",
                        percent / rounded->headroom, PERCENT_WITH_FAIR_SERVER);
    }
    mmo_verdict_clear(&verdict);
    return code;
}

static mmo_code check_admission(const mmo_export_job *job, mmo_error *error)
{
    mmo_problem *problem;
    mmo_code code = create_rounded_problem(job, &problem, error);
    if (code)
        return code;
    mmo_allocation *rounded = mmo_allocation_copy(job->allocation);
    code = rounded ? judge_rounded(job, problem, rounded, error) : mmo_fail_memory(error);
    mmo_allocation_destroy(rounded);
    mmo_problem_destroy(problem);
    return code;
}

/* There is no "cpus": Linux refuses to pin a deadline task, so the cpuset does that. */
static void print_thread(const mmo_export_job *job, size_t task)
{
    reservation made = reserve(job, task);
    uint64_t busy_us = (made.runtime_us * job->options[LOAD_PERCENT].number + 99) / 100;
    mmo_sink_print(job->sink, "    \"%s\": {\n      \"name\": ", made.key);
    mmo_sink_quote(job->sink, job->spec->tasks[task].name);
    mmo_sink_print(job->sink,
                   ",\n"
                   "      \"policy\": \"SCHED_DEADLINE\",\n"
                   "      \"dl-runtime\": %" PRIu64 ",\n"
                   "      \"dl-deadline\": %" PRIu64 ",\n"
                   "      \"dl-period\": %" PRIu64 ",\n"
                   "      \"runtime\": %" PRIu64 ",\n"
                   "      \"timer\": {\"ref\": \"unique\", \"period\": %" PRIu64
                   ", \"mode\": \"absolute\"}\n"
                   "    }",
                   made.runtime_us, made.period_us, made.period_us, busy_us, made.period_us);
}

/* Jobs are busy by the clock, so any number will do for the calibration, and skips it. */
static void write_rt_app(const mmo_export_job *job, int core)
{
    mmo_sink_open(job->sink, false, "core%d.json", core);
    mmo_sink_print(job->sink,
                   "{\n"
                   "  \"global\": {\n"
                   "    \"duration\": %" PRIu64 ",\n"
                   "    \"calibration\": 1000,\n"
                   "    \"logdir\": \".\",\n"
                   "    \"log_basename\": \"core%d\"\n"
                   "  },\n"
                   "  \"tasks\": {",
                   job->options[DURATION_S].number, core);
    const char *separator = "\n";
    for (size_t task = 0; task < job->spec->task_count; task++) {
        if (job->allocation->core_of[task] != core)
            continue;
        mmo_sink_print(job->sink, "%s", separator);
        print_thread(job, task);
        separator = ",\n";
    }
    mmo_sink_print(job->sink, "\n  }\n}\n");
}

/* Also gives the fullest core's load as the kernel will add it up. */
static void print_reservations(const mmo_export_job *job)
{
    uint64_t loads[MMO_MAX_CORES] = {0};
    uint64_t fullest = 0;
    mmo_sink_print(job->sink, "# Key, core, runtime and period in microseconds\nTASKS='\n");
    for (size_t task = 0; task < job->spec->task_count; task++) {
        reservation made = reserve(job, task);
        int core = job->allocation->core_of[task];
        mmo_sink_print(job->sink, "%s %d %" PRIu64 " %" PRIu64 "\n", made.key, core,
                       made.runtime_us, made.period_us);
        loads[core] += (made.runtime_us << KERNEL_RATIO_BITS) / made.period_us;
        if (loads[core] > fullest)
            fullest = loads[core];
    }
    mmo_sink_print(job->sink, "'\nFULLEST=%" PRIu64 " # in units of 2^-%d of a core\n", fullest,
                   KERNEL_RATIO_BITS);
}

static void write_script(const mmo_export_job *job)
{
    static const char template[] = {
#include "templates/deadline.sh.inc"
    };
    mmo_sink_open(job->sink, true, "deadline.sh");
    const char *rest = mmo_sink_template(job->sink, template);
    mmo_export_describe_cores(job);
    mmo_sink_print(job->sink, "FIRST_CPU=%" PRIu64 "\nCORES='", job->options[FIRST_CPU].number);
    for (int core = 0; core < job->spec->platform.cores; core++)
        if (mmo_core_is_used(job, core))
            mmo_sink_print(job->sink, " %d", core);
    mmo_sink_print(job->sink, "'\n");
    print_reservations(job);
    mmo_sink_template(job->sink, rest);
}

static mmo_code write_deadline(const mmo_export_job *job, mmo_error *error)
{
    mmo_code code = check_periods(job->spec, error);
    if (!code)
        code = check_admission(job, error);
    if (code)
        return code;
    for (int core = 0; core < job->spec->platform.cores; core++)
        if (mmo_core_is_used(job, core))
            write_rt_app(job, core);
    write_script(job);
    mmo_sink_notice(job->sink, "These files place and schedule the tasks, and partition neither "
                               "cache nor bandwidth. The execution times hold only together with "
                               "an export that does, such as resctrl.");
    return MMO_OK;
}

const mmo_exporter mmo_deadline_exporter = {
    .format = {.name = "sched-deadline",
               .summary = "A cpuset and an rt-app file for each core, with SCHED_DEADLINE "
                          "reservations.",
               .needs_allocation = true,
               MMO_OPTION_LIST(options)},
    .write = write_deadline,
};
