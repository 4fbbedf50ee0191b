/* Finished profiles wait here, a file each and in order, until the daemon has taken them. */
#ifndef AGENT_SPOOL_H
#define AGENT_SPOOL_H

#include "system/files.h"

typedef struct {
    path file;
    json_t *json; /* holds all that follows */
    const char *server;
    const char *database;
    const char *name;
    const json_t *profile;
    const char *refusal; /* the daemon's reason; "" for an entry that is waiting */
    /* The profile's revision before the first attempt to send this; -1 if there has been none. */
    json_int_t sent_after;
} spool_entry;

path spool_folder(const char *state_directory);

/* Waits for other agents to finish with the spool. The caller closes `*lock`. */
mmo_code spool_lock(const char *folder, int *lock, mmo_error *error);

/* Returns once the entry is on disk. */
mmo_code spool_add(const char *folder, const char *server, const char *database, const char *name,
                   json_t *profile, mmo_error *error);

/* Calls `visit` for each entry, oldest first, until it fails. An entry that cannot be read is
 * reported, kept, and counted in `*unreadable`. */
typedef mmo_code spool_visitor(void *context, spool_entry *entry, mmo_error *error);
mmo_code spool_visit(const char *folder, spool_visitor *visit, void *context, int *unreadable,
                     mmo_error *error);

/* These three need the lock. */
mmo_code spool_mark_sent(spool_entry *entry, json_int_t revision, mmo_error *error);
mmo_code spool_mark_refused(spool_entry *entry, const char *reason, mmo_error *error);

/* Removes a delivered entry. Older ones for the same profile, which were refused, move to the
 * folder `superseded`, so that sending them later cannot replace newer times. */
mmo_code spool_retire(const spool_entry *entry, mmo_error *error);

#endif
