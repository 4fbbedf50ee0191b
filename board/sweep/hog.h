/* A memory hog with a known working set, for the self-check and for calibration. */
#ifndef AGENT_HOG_H
#define AGENT_HOG_H

#include <mmo/error.h>
#include <stdbool.h>
#include <stdint.h>

#define HOG_MOST_KIB (1 << 20)

/* Reads one word from each of `reads` cache lines within `kib` KiB. In order, that takes all the
 * bandwidth it can get. When `scattered`, no prefetcher can help, so each miss costs in full. */
mmo_code hog_run(int kib, uint64_t reads, bool scattered, mmo_error *error);

#endif
