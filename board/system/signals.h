/* Stop requests. A signal only sets a flag, so that the machine is restored by ordinary code. */
#ifndef AGENT_SIGNALS_H
#define AGENT_SIGNALS_H

#include <mmo/error.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#define NS_PER_S UINT64_C(1000000000)

void signals_install(void);

/* The signal that asked the agent to stop, or 0. */
int stop_signal(void);
const volatile sig_atomic_t *stop_flag(void);

/* MMO_FAILED once a stop has been asked for. */
mmo_code stop_check(mmo_error *error);

/* Whether the agent has been continued, as after Ctrl-Z, since the last call. */
bool was_suspended(void);

/* Blocks the stop signals and SIGCHLD, so that a flag can be tested and then waited for without a
 * race. `previous` receives the mask to wait under, and to put back. */
void signals_block(sigset_t *previous);

uint64_t monotonic_ns(void);

/* Waits until `descriptor` (or nothing, if -1) is readable, a signal comes or the time is up. */
void wait_for_event(int descriptor, uint64_t timeout_ns, const sigset_t *mask);

/* Sleeps, but returns early on a stop request. */
void pause_ns(uint64_t duration_ns);

#endif
