/* The log: lines on standard error, written by a thread of their own so that a slow or stuck reader
 * never holds up a request. Lines that do not fit the buffer are dropped and counted. */
#ifndef MMOD_BASE_LOG_H
#define MMOD_BASE_LOG_H

#include <stdint.h>

/* Outside these two calls, or if the thread cannot start, lines are written directly. */
void log_start(void);
void log_stop(void); /* waits at most a second for the reader */

/* Any thread. Control characters become '?', so one call is always one line. */
void log_line(const char *format, ...) __attribute__((format(printf, 1, 2)));

uint64_t log_dropped_lines(void);

#endif
