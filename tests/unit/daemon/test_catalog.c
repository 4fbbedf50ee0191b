/* Random edits: a published catalog never changes, and saving only the difference always leaves the
 * rows equal to the draft. */
#include "catalog/edit.h"
#include "store/backup.h"
#include "store/rows.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

enum {
    ROUNDS = 300,
    EDITS_A_ROUND = 3,
    MAX_REVISIONS = 3
};

static const char *pick_name(unsigned *seed)
{
    static const char *const names[] = {"a", "ab", "b"};
    return names[rand_r(seed) % 3];
}

static void put_profile(catalog *draft, const char *database_name, unsigned *seed)
{
    uint64_t time_ns = 1 + rand_r(seed) % 4;
    mmo_grid grid = {.size = {1, 1}, .ticks = &time_ns, .timed = true};
    mmo_profile_file file = {0};
    assert_int_equal(mmo_profile_create(&grid, &file.profile, NULL), MMO_OK);
    upload incoming = {database_name, pick_name(seed), &file, rand_r(seed) % 2, MAX_REVISIONS};
    assert_true(edit_put_profile(draft, &incoming));
    mmo_profile_file_clear(&file);
}

static void edit_at_random(catalog *draft, unsigned *seed)
{
    const char *name = pick_name(seed);
    int choice = catalog_find(draft, name) ? rand_r(seed) % 20 : 0;
    mmo_database settings = {.platform = {1 + rand_r(seed) % 2, 1, 1, 0, 0}};
    if (choice == 0)
        assert_true(edit_put_database(draft, name, &settings, rand_r(seed) % 2));
    else if (choice == 1)
        assert_true(edit_delete_database(draft, name));
    else if (choice < 5)
        assert_true(edit_delete_profile(draft, name, pick_name(seed)));
    else
        put_profile(draft, name, seed);
}

/* A backup is written from nothing and in order, so equal catalogs give equal bytes. */
static blob *image_of(const catalog *self)
{
    blob *image = NULL;
    assert_int_equal(backup_write(self, &image, NULL), MMO_OK);
    return image;
}

static void assert_has_image(const catalog *self, const blob *expected)
{
    blob *image = image_of(self);
    assert_int_equal(image->size, expected->size);
    assert_memory_equal(image->bytes, expected->bytes, image->size);
    blob_release(image);
}

static void rows_follow_the_drafts(void **state)
{
    (void)state;
    sqlite3 *db;
    assert_int_equal(sqlite3_open(":memory:", &db), SQLITE_OK);
    assert_int_equal(rows_create_schema(db, NULL), MMO_OK);
    catalog *published = catalog_create();
    blob *image = image_of(published);
    unsigned seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        catalog *draft = catalog_draft(published), *loaded = NULL;
        for (int i = 0; i < EDITS_A_ROUND; i++)
            edit_at_random(draft, &seed);
        assert_has_image(published, image);
        assert_int_equal(rows_save(db, published, draft, NULL), MMO_OK);
        assert_int_equal(rows_load(db, &loaded, NULL), MMO_OK);
        blob_release(image);
        image = image_of(draft);
        assert_has_image(loaded, image);
        entry_release(loaded);
        entry_release(published);
        published = draft;
    }
    assert_true(catalog_count(published).revisions > 0);
    blob_release(image);
    entry_release(published);
    sqlite3_close(db);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rows_follow_the_drafts)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
