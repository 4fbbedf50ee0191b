/* The options that shape a request. */
#include "mmoctl/request_file.h"

#define FIELD(name) offsetof(ctl_request_settings, name)

static const char *const origins[] = {"measured", "simulated", "modelled", NULL};
static const char *const objectives[] = {"front", "headroom", NULL};
static const char *const explanations[] = {"brief", "full", "none", NULL};

const mmo_cli_option ctl_problem_options[] = {
    {"database", MMO_CLI_TEXT, FIELD(database), "NAME", "Take profiles from this database",
     .letter = 'd'},
    {"time-unit", MMO_CLI_TEXT, FIELD(time_unit), "UNIT",
     .help = "The unit of times that state none: ns, us, ms or s"},
    {"column", MMO_CLI_LIST, FIELD(columns), "FIELD=HEADING",
     .help = "Read a field from this column of a table; repeatable"},
    {"cores", MMO_CLI_INT, FIELD(cores), "N", "Cores to use", .least = 1},
    {"bandwidth", MMO_CLI_INT, FIELD(bandwidth), "N", "Bandwidth partitions to hand out",
     .least = 1},
    {"cache", MMO_CLI_INT, FIELD(cache), "N", "Cache partitions to hand out", .least = 1},
    {"max-utilization", MMO_CLI_TEXT, FIELD(max_utilization), "SHARE",
     .help = "Load no core above this, such as 0.95"},
    {"wcet-margin", MMO_CLI_TEXT, FIELD(wcet_margin), "SHARE",
     .help = "Add this share to every execution time, such as 0.1"},
    {"envelope", MMO_CLI_FLAG, FIELD(envelope),
     .help = "Give each cell the worst time of any richer cell"},
    {"require-origin", MMO_CLI_TEXT, FIELD(require_origin), "ORIGIN", "Accept only such profiles",
     .choices = origins},
    {"together", MMO_CLI_LIST, FIELD(together), "A,B",
     .help = "Keep these tasks on one core; repeatable"},
    {"apart", MMO_CLI_LIST, FIELD(apart), "A,B",
     .help = "Keep these tasks on different cores; repeatable"},
    {0},
};

const mmo_cli_option ctl_search_options[] = {
    {"solver", MMO_CLI_TEXT, FIELD(solver), "NAME",
     .help = "The solver; 'mmoctl status' lists them"},
    {"time-limit", MMO_CLI_DURATION, FIELD(time_limit_ns), "TIME",
     "Stop searching after this long, such as 500ms or 10s", .least = 1},
    {"objective", MMO_CLI_TEXT, FIELD(objective), "GOAL", "What to search for",
     .choices = objectives},
    {"previous", MMO_CLI_TEXT, FIELD(previous), "FILE",
     .help = "Keep this allocation if it holds, else repair it with few moves"},
    {"explain", MMO_CLI_TEXT, FIELD(explain), "EFFORT", "How hard to explain an unschedulable set",
     .choices = explanations},
    {"gamma", MMO_CLI_TEXT, FIELD(gamma), "N", .help = "The knapsack capacity of the solver mmo"},
    {"seed", MMO_CLI_TEXT, FIELD(seed), "N", .help = "The seed of the solver cam"},
    {0},
};

const mmo_cli_option ctl_allocation_options[] = {
    {"allocation", MMO_CLI_TEXT, FIELD(allocation), "FILE",
     "The allocation, from 'allocate --save' or 'allocate --json'", .letter = 'a'},
    {"point", MMO_CLI_INT, FIELD(point), "N", "Which point, where that file has a whole front",
     .least = 1},
    {0},
};
