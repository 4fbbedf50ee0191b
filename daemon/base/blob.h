/* Immutable, reference-counted bytes that any thread may hold. */
#ifndef MMOD_BASE_BLOB_H
#define MMOD_BASE_BLOB_H

#include <stdatomic.h>
#include <stddef.h>

typedef struct {
    atomic_size_t references;
    const char *bytes;
    size_t size;
    void (*release)(void *bytes);
} blob;

/* Takes over `bytes`, which `release` frees; a NULL `release` suits static bytes. Returns NULL,
 * with the bytes released, if they are NULL or memory runs out. */
blob *blob_adopt(const void *bytes, size_t size, void (*release)(void *bytes));
blob *blob_retain(blob *shared);
void blob_release(blob *shared); /* accepts NULL */

#endif
