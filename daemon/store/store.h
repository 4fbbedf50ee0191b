/* The store: the published catalog, and the SQLite file that makes it last. */
#ifndef MMOD_STORE_STORE_H
#define MMOD_STORE_STORE_H

#include "catalog/catalog.h"

#define STORE_FILE "mmod.db"

typedef struct store store;

/* Creates the directory if need be, locks it against a second daemon, and loads the catalog.
 * A store that is damaged, or from a newer release, is refused and left as it is. */
mmo_code store_open(const char *directory, size_t max_bytes, store **opened, mmo_error *error);
void store_close(store *self); /* accepts NULL */

/* A reference to the published catalog. Any thread; never waits for the disk. */
catalog *store_snapshot(store *self);

/* A draft of the published catalog; NULL when memory runs out. From here to its commit, there must
 * be no other writer. */
catalog *store_draft(store *self);

/* Writes and syncs the draft, then publishes it; the caller keeps its reference. On failure nothing
 * has changed: MMO_TOO_LARGE if it would grow past `max_bytes`, MMO_FAILED if the disk refused. */
mmo_code store_commit(store *self, catalog *draft, mmo_error *error);

#endif
