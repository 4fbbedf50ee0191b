#include "base/blob.h"

#include <stdlib.h>

blob *blob_adopt(const void *bytes, size_t size, void (*release)(void *bytes))
{
    if (!bytes)
        return NULL;
    blob *made = malloc(sizeof *made);
    if (made)
        *made = (blob){.references = 1, .bytes = bytes, .size = size, .release = release};
    else if (release)
        release((void *)bytes);
    return made;
}

blob *blob_retain(blob *shared)
{
    atomic_fetch_add(&shared->references, 1);
    return shared;
}

void blob_release(blob *shared)
{
    if (!shared || atomic_fetch_sub(&shared->references, 1) > 1)
        return;
    if (shared->release)
        shared->release((void *)shared->bytes);
    free(shared);
}
