/* What the commands share: their options, the daemon, the grid, and the way out for a profile. */
#ifndef AGENT_INVOCATION_H
#define AGENT_INVOCATION_H

#include "backends/backend.h"
#include "sweep/timings.h"
#include "sweep/workload.h"
#include "upload/delivery.h"

enum {
    STATUS_DONE = 0,
    STATUS_FAILED = 1, /* a workload, the self-check or the machine */
    STATUS_BAD_INPUT = MMO_CLI_BAD_USAGE,
    STATUS_UNDELIVERED = 3,
    STATUS_REFUSED = 4,
    STATUS_BROKE_DEPLOYMENT = 5,
};

/* Every option of every command. A command's tables say which of them it takes. */
typedef struct {
    const char *state_directory;
    bool dry_run;
    const char *database;
    const char *database_file;
    const char *name;
    const char *output;
    const char *output_format;
    delivery_options delivery;
    bool fail_on_broken;
    run_plan plan;
    mmo_cell least;
    const char *manifest;
    mmo_cli_list only;
    const char *directory;
    const char *input;
    bool restart;
    bool self_check;
    bool no_self_check;
    int most_bandwidth;
    double tolerance;
    const char *format;
    const char *select;
    const char *origin;
    bool accept_means;
    mmo_client_settings client;
    backend_options backend;
} settings;

/* The start of a row in a table of options for `settings`. */
#define SETTING(name_, type_, field, value_name_, help_)                                           \
    .name = (name_), .type = MMO_CLI_##type_, .offset = offsetof(settings, field),                 \
    .value_name = (value_name_), .help = (help_)

extern const mmo_cli_option state_options[], dry_run_options[], database_options[],
    minimum_options[], workload_options[], output_options[], delivery_option_table[];

typedef struct {
    mmo_cli_usage usage;             /* but for its groups */
    const mmo_cli_option *tables[9]; /* until NULL */
    bool uses_daemon;
    bool uses_backend;
} command_spec;

typedef struct {
    settings settings;
    const char *const *operands; /* ends with NULL */
    int operand_count;
    path state_directory; /* absolute */
    mmo_client *client;   /* NULL until it is needed */
    mmo_database database;
    machine machine;
    mmo_error error;
} invocation;

/* Parses the command line, runs `body`, and cleans up. Returns the exit status. */
int invoke(const command_spec *spec, int argc, char **argv, int (*body)(invocation *run));

/* The functions below return an exit status, having printed the cause of any but STATUS_DONE. */

/* Prints `run->error` if `code` is a failure, and returns `status` for it. */
int status_of(invocation *run, mmo_code code, int status);
int refuse_usage(const char *message);

int connect_client(invocation *run);

/* Sets `database` from --database-file, else from the daemon, else to the ZCU102's shape. */
int find_database(invocation *run);

/* The same for a command that makes profiles, and so needs somewhere to put them. */
int find_destination(invocation *run);

/* --min-bandwidth and --min-cache, or the database's own minimums. */
mmo_cell least_cell(const invocation *run);

/* Writes a profile to --output and to the spool, as the options ask. */
int publish(invocation *run, const char *name, const timings *grid, mmo_origin origin,
            json_t *provenance);

/* Sends the spool, if a client has been connected. */
int deliver(invocation *run);

#endif
