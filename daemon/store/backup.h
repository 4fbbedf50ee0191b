/* Backups. One is a whole store in a single file, made from a catalog rather than from the disk, so
 * it is consistent, holds nothing deleted, and does not hold up writes. Any thread. */
#ifndef MMOD_STORE_BACKUP_H
#define MMOD_STORE_BACKUP_H

#include "base/blob.h"
#include "catalog/catalog.h"

mmo_code backup_write(const catalog *saved, blob **file, mmo_error *error);

/* MMO_UNREADABLE for a damaged file, MMO_INVALID for one from a newer release. */
mmo_code backup_read(const char *bytes, size_t size, catalog **loaded, mmo_error *error);

#endif
