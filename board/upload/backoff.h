/* Waits between attempts to reach the daemon. */
#ifndef AGENT_BACKOFF_H
#define AGENT_BACKOFF_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    uint64_t give_up_at_ns;
    uint64_t delay_ns;
} backoff;

backoff backoff_start(uint64_t patience_ns);

/* Prints `reason`, and sleeps about twice as long as last time, or as long as the daemon asked.
 * False, at once, when patience has run out or the agent is asked to stop. */
bool backoff_wait(backoff *b, const char *reason, long retry_after_s);

#endif
