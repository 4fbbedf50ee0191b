#include "jobs/results.h"

#include <stdlib.h>
#include <string.h>

typedef struct result {
    TAILQ_ENTRY(result) link;
    blob *document;
    char id[];
} result;

void results_init(results *made, size_t max_count, size_t max_bytes)
{
    *made = (results){.max_count = max_count, .max_bytes = max_bytes};
    TAILQ_INIT(&made->delivered);
    TAILQ_INIT(&made->awaited);
}

static void drop_oldest(results *kept)
{
    struct result_list *list = TAILQ_EMPTY(&kept->delivered) ? &kept->awaited : &kept->delivered;
    result *oldest = TAILQ_LAST(list, result_list);
    TAILQ_REMOVE(list, oldest, link);
    kept->count--;
    kept->bytes -= oldest->document->size;
    blob_release(oldest->document);
    free(oldest);
}

void results_clear(results *kept)
{
    while (kept->count)
        drop_oldest(kept);
}

void results_keep(results *kept, const char *id, blob *document, bool delivered)
{
    size_t id_size = strlen(id) + 1;
    result *made = malloc(sizeof *made + id_size);
    if (!made)
        return;
    made->document = blob_retain(document);
    memcpy(made->id, id, id_size);
    struct result_list *list = delivered ? &kept->delivered : &kept->awaited;
    TAILQ_INSERT_HEAD(list, made, link);
    kept->count++;
    kept->bytes += document->size;
    while ((kept->count > kept->max_count || kept->bytes > kept->max_bytes) &&
           (kept->count > 1 || !TAILQ_EMPTY(&kept->delivered)))
        drop_oldest(kept);
}

static blob *find_in(const struct result_list *list, const char *id)
{
    for (const result *item = TAILQ_FIRST(list); item; item = TAILQ_NEXT(item, link))
        if (strcmp(item->id, id) == 0)
            return item->document;
    return NULL;
}

blob *results_find(const results *kept, const char *id)
{
    blob *document = find_in(&kept->awaited, id);
    return document ? document : find_in(&kept->delivered, id);
}
