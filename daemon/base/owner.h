#ifndef MMOD_BASE_OWNER_H
#define MMOD_BASE_OWNER_H

#include <stddef.h>

/* The structure of `type` whose `member` is at `pointer`. */
#define OWNER_OF(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

#endif
