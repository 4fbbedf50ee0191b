/* Early return for functions that hold nothing to release. */
#ifndef MMO_FORMATS_TRY_H
#define MMO_FORMATS_TRY_H

#include <mmo/error.h>

#define MMO_TRY(call)                                                                              \
    do {                                                                                           \
        mmo_code tried = (call);                                                                   \
        if (tried != MMO_OK)                                                                       \
            return tried;                                                                          \
    } while (0)

#endif
