/* What the commands on databases, profiles and deployments share. */
#ifndef MMOCTL_RESOURCES_H
#define MMOCTL_RESOURCES_H

#include "mmoctl/session.h"

/* Runs a command that takes `count` operands and has no options of its own. */
int ctl_run_plain(const char *name, const char *operands, int count, const char *summary,
                  int (*action)(ctl_session *), int argc, char **argv);

/* Runs a command that deletes what `pattern` and its operands name. `force_help` describes --force,
 * or is NULL where there is no such option. */
typedef struct {
    const char *name;
    const char *operands;
    int count;
    const char *summary;
    const char *pattern;
    const char *force_help;
} ctl_deletion;
int ctl_run_delete(const ctl_deletion *deletion, int argc, char **argv);

/* Uploads the file at `path` as the profile names[1] of the database names[0], and reports it.
 * `unit` and `origin` may be NULL. */
int ctl_upload_profile(ctl_session *session, char *const names[2], const char *path,
                       const char *unit, const char *origin);

/* Reports the deployments that the last reply names as broken, and says whether there are any. */
bool ctl_note_broken(const ctl_session *session);

#endif
