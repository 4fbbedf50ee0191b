#include "store/backup.h"

#include "store/rows.h"

#include <string.h>

/* In SQLite's file header. */
enum {
    HEADER_SIZE = 100,
    JOURNAL_KIND_AT = 18,
    ROLLBACK_JOURNAL = 1
};

mmo_code backup_write(const catalog *saved, blob **file, mmo_error *error)
{
    sqlite3 *db;
    mmo_code code =
        sqlite3_open(":memory:", &db) ? rows_fail(db, error) : rows_create_schema(db, error);
    if (!code)
        code = rows_save(db, NULL, saved, error);
    if (!code) {
        sqlite3_int64 size = 0;
        unsigned char *bytes = sqlite3_serialize(db, "main", &size, 0);
        *file = blob_adopt(bytes, (size_t)size, sqlite3_free);
        code = *file ? MMO_OK : mmo_fail_memory(error);
    }
    sqlite3_close(db);
    return code;
}

mmo_code backup_read(const char *bytes, size_t size, catalog **loaded, mmo_error *error)
{
    if (size < HEADER_SIZE)
        return mmo_fail(error, MMO_UNREADABLE, "it is too short to be one");
    unsigned char *copy = sqlite3_malloc64(size);
    if (!copy)
        return mmo_fail_memory(error);
    memcpy(copy, bytes, size);
    /* A stopped daemon's own file will do as a backup, but memory has no write-ahead log. */
    memset(copy + JOURNAL_KIND_AT, ROLLBACK_JOURNAL, 2);
    sqlite3 *db;
    mmo_code code;
    if (sqlite3_open(":memory:", &db) ||
        sqlite3_deserialize(db, "main", copy, (sqlite3_int64)size, (sqlite3_int64)size,
                            SQLITE_DESERIALIZE_READONLY))
        code = rows_fail(db, error);
    else
        code = rows_load(db, loaded, error);
    sqlite3_close(db);
    sqlite3_free(copy);
    return code;
}
