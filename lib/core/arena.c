#include "core/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    ALIGNMENT = 64,
    LEAST_MAPPED_BYTES = 8 << 20,
};

/* Lies just before the memory that is handed out. */
struct mmo_block {
    struct mmo_block *older;
    struct mmo_block *newer;
    void *base;
    size_t bytes;
};

static void *refuse(mmo_arena *arena, mmo_code code)
{
    if (!arena->failure)
        arena->failure = code;
    return NULL;
}

/* calloc may clear as much as 32 MiB in one go, which can outlast a time limit. Mapped pages are
 * cleared as they are first touched, between a solver's looks at the clock. */
static char *take_zeroed(size_t bytes)
{
    if (bytes < LEAST_MAPPED_BYTES)
        return calloc(1, bytes);
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

static void give_back(mmo_arena *arena, const struct mmo_block *block)
{
    arena->used -= block->bytes;
    if (block->bytes < LEAST_MAPPED_BYTES)
        free(block->base);
    else
        munmap(block->base, block->bytes);
}

void *mmo_arena_alloc(mmo_arena *arena, size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
        return refuse(arena, MMO_TOO_LARGE);
    bytes += sizeof(struct mmo_block) + ALIGNMENT;
    if (arena->limit && arena->used + bytes > arena->limit)
        return refuse(arena, MMO_TOO_LARGE);
    char *base = take_zeroed(bytes);
    if (!base)
        return refuse(arena, MMO_NO_MEMORY);
    char *memory = base + sizeof(struct mmo_block);
    memory += -(uintptr_t)memory % ALIGNMENT;
    struct mmo_block *block = (struct mmo_block *)memory - 1;
    *block = (struct mmo_block){.older = arena->newest, .base = base, .bytes = bytes};
    if (arena->newest)
        arena->newest->newer = block;
    arena->newest = block;
    arena->used += bytes;
    if (arena->used > arena->peak)
        arena->peak = arena->used;
    return memory;
}

void *mmo_arena_copy(mmo_arena *arena, const void *source, size_t count, size_t size)
{
    void *copy = mmo_arena_alloc(arena, count, size);
    if (copy && count)
        memcpy(copy, source, count * size);
    return copy;
}

void mmo_arena_free(mmo_arena *arena, void *memory)
{
    if (!memory)
        return;
    struct mmo_block *block = (struct mmo_block *)memory - 1;
    if (block->older)
        block->older->newer = block->newer;
    if (block->newer)
        block->newer->older = block->older;
    else
        arena->newest = block->older;
    give_back(arena, block);
}

void mmo_arena_rewind(mmo_arena *arena, const struct mmo_block *mark)
{
    while (arena->newest != mark) {
        struct mmo_block *block = arena->newest;
        arena->newest = block->older;
        give_back(arena, block);
    }
    if (arena->newest)
        arena->newest->newer = NULL;
}

void *mmo_list_append(mmo_list *list, mmo_arena *arena)
{
    if (list->count == list->room) {
        size_t room = list->room ? 2 * list->room : 16;
        char *records = mmo_arena_alloc(arena, room, list->size);
        if (!records)
            return NULL;
        if (list->count)
            memcpy(records, list->records, list->count * list->size);
        mmo_arena_free(arena, list->records);
        list->records = records;
        list->room = room;
    }
    return mmo_list_at(list, list->count++);
}

void mmo_list_remove(mmo_list *list, size_t index)
{
    memmove(mmo_list_at(list, index), mmo_list_at(list, --list->count), list->size);
}

size_t mmo_arena_spare(const mmo_arena *arena)
{
    if (!arena->limit)
        return 0;
    return arena->used < arena->limit ? arena->limit - arena->used : 1;
}

void mmo_arena_account(mmo_arena *arena, const mmo_arena *other)
{
    if (arena->used + other->peak > arena->peak)
        arena->peak = arena->used + other->peak;
    if (other->failure)
        refuse(arena, other->failure);
    if (arena->limit && arena->peak > arena->limit)
        refuse(arena, MMO_TOO_LARGE);
}
