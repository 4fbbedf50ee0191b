/* What every command has: its arguments, a connection, and the daemon's last reply. Functions here
 * and in the commands return an exit status, and have reported any failure already. */
#ifndef MMOCTL_SESSION_H
#define MMOCTL_SESSION_H

#include "http/client.h"

enum {
    CTL_OK = 0,
    CTL_NOT_SCHEDULABLE = 1,
    CTL_BAD_INPUT = MMO_CLI_BAD_USAGE,
    CTL_DAEMON_FAILED = 3,
    CTL_UNKNOWN = 4,
};

#define CTL_EXIT_NOTES                                                                             \
    "Exit status: 0 schedulable or done, 1 not schedulable, 2 bad usage, input or token, 3 "       \
    "daemon unreachable or failed, 4 unknown."

#define CTL_TRY(call)                                                                              \
    do {                                                                                           \
        int tried = (call);                                                                        \
        if (tried != CTL_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

typedef struct {
    char **operands; /* ends with NULL */
    void *settings;  /* the command's own */
    bool json;       /* --json */
    mmo_client *client;
    mmo_buffer path;
    mmo_response response;
    mmo_error error;   /* the last failure */
    mmo_buffer upload; /* see ctl_read_file */
} ctl_session;

typedef struct {
    mmo_cli_usage usage; /* with up to four groups; --json and the connection's are added */
    int (*action)(ctl_session *session);
    void *settings;
    bool patient; /* its calls may rightly take minutes, so they have no default timeout */
} ctl_command;

int ctl_run(ctl_command *command, int argc, char **argv);

/* Prints "mmoctl: message" on stderr, with users' text made harmless. */
void ctl_note(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Reports `session->error`, unless `code` is MMO_OK, as a fault in the user's input. */
int ctl_input_status(ctl_session *session, mmo_code code);

/* Reads a file, or standard input for "-", into `session->upload`. */
int ctl_read_file(ctl_session *session, const char *path);

/* Sets the next call's path. Each '*' in `pattern` takes the next of `parts`, escaped. */
void ctl_set_path(ctl_session *session, const char *pattern, char *const *parts);

/* Adds a query parameter to the path, unless `value` is NULL. */
void ctl_add_query(ctl_session *session, const char *name, const char *value);

/* Calls the path, and waits a little for a busy daemon. Unless `call.accept` asks for something
 * else, a reply with a body must be a JSON object. ctl_send leaves a failure in `session->error`
 * for the caller to report. */
int ctl_call(ctl_session *session, mmo_call call);
int ctl_send(ctl_session *session, mmo_call call);

/* The exit status for a refusal with this HTTP status. */
int ctl_refusal_status(long http_status);

/* Reports a reply that lacks what mmod always sends. */
int ctl_odd_reply(ctl_session *session);

/* Prints the last reply as it came. */
void ctl_print_reply(const ctl_session *session);

#endif
