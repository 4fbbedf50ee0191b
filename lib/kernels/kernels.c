#include "kernels/kernels.h"

#include <stdlib.h>
#include <string.h>

const mmo_kernels *mmo_kernels_at(size_t index)
{
    const mmo_kernels *usable[3] = {0};
    size_t count = 0;
#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx2"))
        usable[count++] = &mmo_kernels_avx512;
    if (__builtin_cpu_supports("avx2"))
        usable[count++] = &mmo_kernels_avx2;
#elif defined(__aarch64__)
    usable[count++] = &mmo_kernels_neon;
#endif
    usable[count++] = &mmo_kernels_portable;
    return index < count ? usable[index] : NULL;
}

const mmo_kernels *mmo_kernels_choose(void)
{
    const char *wanted = getenv("MMO_KERNELS");
    for (size_t i = 0; wanted && mmo_kernels_at(i); i++) {
        if (strcmp(wanted, mmo_kernels_at(i)->name) == 0)
            return mmo_kernels_at(i);
    }
    return mmo_kernels_at(0);
}
