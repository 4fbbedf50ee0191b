#include "catalog/table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *entry_create(size_t size, const char *name, void (*clear)(void *self))
{
    entry *made = calloc(1, size);
    if (!made)
        return NULL;
    atomic_init(&made->references, 1);
    made->clear = clear;
    snprintf(made->name, sizeof made->name, "%s", name);
    return made;
}

void *entry_retain(void *shared)
{
    atomic_fetch_add(&((entry *)shared)->references, 1);
    return shared;
}

void entry_release(void *shared)
{
    entry *item = shared;
    if (!item || atomic_fetch_sub(&item->references, 1) > 1)
        return;
    if (item->clear)
        item->clear(item);
    free(item);
}

static const char *name_at(const table *self, size_t index)
{
    return ((const entry *)self->items[index])->name;
}

/* Whether `name` is present; either way, `*index` is where it belongs. */
static bool locate(const table *self, const char *name, size_t *index)
{
    size_t low = 0, high = self->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(name_at(self, middle), name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    *index = low;
    return low < self->count && strcmp(name_at(self, low), name) == 0;
}

bool table_copy(table *to, const table *from)
{
    *to = (table){.items = malloc((from->count + 1) * sizeof *to->items)};
    for (; to->items && to->count < from->count; to->count++)
        to->items[to->count] = entry_retain(from->items[to->count]);
    return to->items;
}

void table_clear(table *self)
{
    for (size_t i = 0; i < self->count; i++)
        entry_release(self->items[i]);
    free(self->items);
    *self = (table){0};
}

void *table_find(const table *self, const char *name)
{
    size_t index;
    return locate(self, name, &index) ? self->items[index] : NULL;
}

static bool insert(table *self, size_t index, void *item)
{
    void **items = realloc(self->items, (self->count + 1) * sizeof *items);
    if (!items) {
        entry_release(item);
        return false;
    }
    memmove(items + index + 1, items + index, (self->count - index) * sizeof *items);
    items[index] = item;
    *self = (table){items, self->count + 1};
    return true;
}

bool table_put(table *self, void *item)
{
    size_t index;
    if (!item)
        return false;
    if (!locate(self, ((entry *)item)->name, &index))
        return insert(self, index, item);
    entry_release(self->items[index]);
    self->items[index] = item;
    return true;
}

void table_remove(table *self, const char *name)
{
    size_t index;
    if (!locate(self, name, &index))
        return;
    entry_release(self->items[index]);
    self->count--;
    memmove(self->items + index, self->items + index + 1,
            (self->count - index) * sizeof *self->items);
}

void *table_own(table *self, const char *name, void *(*clone)(const void *item))
{
    entry *item = table_find(self, name);
    if (item->references == 1)
        return item;
    item = clone(item);
    return table_put(self, item) ? item : NULL;
}

mmo_code table_compare(const table *before, const table *after,
                       mmo_code (*visit)(void *context, const void *before, const void *after),
                       void *context)
{
    size_t old_count = before ? before->count : 0, new_count = after ? after->count : 0;
    mmo_code code = MMO_OK;
    for (size_t i = 0, j = 0; !code && (i < old_count || j < new_count);) {
        int order = i == old_count   ? 1
                    : j == new_count ? -1
                                     : strcmp(name_at(before, i), name_at(after, j));
        const void *old_item = order <= 0 ? before->items[i++] : NULL;
        const void *new_item = order >= 0 ? after->items[j++] : NULL;
        if (old_item != new_item)
            code = visit(context, old_item, new_item);
    }
    return code;
}
