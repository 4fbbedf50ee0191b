/* Wall-clock time, for people. Intervals use libuv's monotonic clock instead. */
#ifndef MMOD_BASE_CLOCK_H
#define MMOD_BASE_CLOCK_H

#include <stdint.h>

#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)

typedef struct {
    char text[40];
} timestamp;

int64_t clock_unix_ms(void);
timestamp clock_format(int64_t unix_ms); /* RFC 3339, in UTC */

#endif
