/* Memory with one owner, a limit, and one place to free it. Not for sharing between threads.
 * Failure is sticky, so a caller may ask for several blocks and test once. */
#ifndef MMO_CORE_ARENA_H
#define MMO_CORE_ARENA_H

#include <mmo/error.h>
#include <stddef.h>

/* All zero is an empty arena with no limit. */
typedef struct mmo_arena {
    size_t limit;
    size_t used;
    size_t peak;
    mmo_code failure; /* MMO_TOO_LARGE or MMO_NO_MEMORY, once a block has been refused */
    struct mmo_block *newest;
} mmo_arena;

/* Zeroed and 64-byte aligned; NULL on failure. */
void *mmo_arena_alloc(mmo_arena *arena, size_t count, size_t size);
void *mmo_arena_copy(mmo_arena *arena, const void *source, size_t count, size_t size);
void mmo_arena_free(mmo_arena *arena, void *memory); /* accepts NULL */

/* Frees every block newer than `mark`, an earlier value of `newest` that is still allocated.
 * NULL frees them all. */
void mmo_arena_rewind(mmo_arena *arena, const struct mmo_block *mark);

/* The bytes still allowed, as a limit for another arena: 0 means none is set. */
size_t mmo_arena_spare(const mmo_arena *arena);

/* Takes the peak and any failure of `other`, which was used beside this arena, as this one's. */
void mmo_arena_account(mmo_arena *arena, const mmo_arena *other);

/* A growing array of records in an arena. Start it as {.size = sizeof(record)}. */
typedef struct {
    size_t size;
    size_t count;
    size_t room;
    char *records;
} mmo_list;

/* Adds a record for the caller to fill, which may move the others; NULL on failure. */
void *mmo_list_append(mmo_list *list, mmo_arena *arena);

/* Puts the last record in its place. */
void mmo_list_remove(mmo_list *list, size_t index);

static inline void *mmo_list_at(const mmo_list *list, size_t index)
{
    return list->records + index * list->size;
}

#define MMO_NEW(arena, type, count) ((type *)mmo_arena_alloc(arena, (size_t)(count), sizeof(type)))

#endif
