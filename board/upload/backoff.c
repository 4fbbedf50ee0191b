#include "upload/backoff.h"

#include "system/report.h"
#include "system/signals.h"

#define FIRST_DELAY_NS (NS_PER_S / 4)
#define LONGEST_DELAY_NS (60 * NS_PER_S)
#define LONGEST_RETRY_AFTER_S 3600

backoff backoff_start(uint64_t patience_ns)
{
    return (backoff){monotonic_ns() + patience_ns, FIRST_DELAY_NS};
}

bool backoff_wait(backoff *b, const char *reason, long retry_after_s)
{
    uint64_t now = monotonic_ns();
    if (now >= b->give_up_at_ns || stop_signal())
        return false;
    /* The clock's low digits serve as jitter, so that a rack of boards does not return as one. */
    uint64_t delay_ns = b->delay_ns - now % (b->delay_ns / 4);
    if (retry_after_s > 0 && retry_after_s <= LONGEST_RETRY_AFTER_S &&
        (uint64_t)retry_after_s * NS_PER_S > delay_ns)
        delay_ns = (uint64_t)retry_after_s * NS_PER_S;
    if (delay_ns > b->give_up_at_ns - now)
        delay_ns = b->give_up_at_ns - now;
    say("%s; trying again in %.1f s", reason, (double)delay_ns / 1e9);
    pause_ns(delay_ns);
    b->delay_ns = 2 * b->delay_ns < LONGEST_DELAY_NS ? 2 * b->delay_ns : LONGEST_DELAY_NS;
    return !stop_signal();
}
