#include <mmo/check.h>
#include <stdlib.h>
#include <string.h>

mmo_allocation *mmo_allocation_create(int core_count, size_t task_count)
{
    size_t bytes =
        sizeof(mmo_allocation) + (size_t)core_count * sizeof(mmo_core) + task_count * sizeof(int);
    mmo_allocation *allocation = calloc(1, bytes);
    if (!allocation)
        return NULL;
    allocation->cores = (mmo_core *)(allocation + 1);
    allocation->core_count = core_count;
    allocation->core_of = (int *)(allocation->cores + core_count);
    allocation->task_count = task_count;
    for (size_t i = 0; i < task_count; i++)
        allocation->core_of[i] = MMO_UNPLACED;
    return allocation;
}

mmo_allocation *mmo_allocation_copy(const mmo_allocation *allocation)
{
    mmo_allocation *copy = mmo_allocation_create(allocation->core_count, allocation->task_count);
    if (!copy)
        return NULL;
    memcpy(copy->cores, allocation->cores, (size_t)copy->core_count * sizeof *copy->cores);
    memcpy(copy->core_of, allocation->core_of, copy->task_count * sizeof *copy->core_of);
    copy->total = allocation->total;
    copy->headroom = allocation->headroom;
    return copy;
}

void mmo_allocation_destroy(mmo_allocation *allocation)
{
    free(allocation);
}
