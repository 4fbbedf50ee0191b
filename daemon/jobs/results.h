/* The documents of finished searches, within a count and a size. Belongs to the loop thread. */
#ifndef MMOD_JOBS_RESULTS_H
#define MMOD_JOBS_RESULTS_H

#include "base/blob.h"

#include <stdbool.h>
#include <sys/queue.h>

typedef struct {
    size_t max_count, max_bytes;
    size_t count, bytes;
    TAILQ_HEAD(result_list, result) delivered, awaited;
} results;

void results_init(results *made, size_t max_count, size_t max_bytes);
void results_clear(results *kept);

/* Retains `document`, and drops the oldest past the limits. Those that a blocking client has
 * already been given go first, and the newest awaited one always stays. Does nothing if memory runs
 * out. */
void results_keep(results *kept, const char *id, blob *document, bool delivered);

blob *results_find(const results *kept, const char *id); /* borrowed, or NULL */

#endif
