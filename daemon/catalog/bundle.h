/* Imports bundled databases: each DIRECTORY/NAME/database.json, with a profile for each CSV beside
 * it. What a user has changed or deleted stays so; the rest follows the files from start to start.
 */
#ifndef MMOD_CATALOG_BUNDLE_H
#define MMOD_CATALOG_BUNDLE_H

#include "catalog/catalog.h"

/* A file that cannot be read is logged and skipped, so that it does not keep the stored profiles
 * from being served. Fails only for the directory itself, or when memory runs out. */
mmo_code bundle_import(catalog *draft, const char *directory, size_t max_revisions,
                       mmo_error *error);

#endif
