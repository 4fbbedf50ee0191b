#include "system/signals.h"

#include <poll.h>
#include <string.h>
#include <time.h>

static const int stop_signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
#define STOP_SIGNAL_COUNT (sizeof stop_signals / sizeof *stop_signals)

static volatile sig_atomic_t received;
static volatile sig_atomic_t continued;

static void note_signal(int number)
{
    if (number == SIGCONT)
        continued = 1;
    else if (number != SIGCHLD)
        received = number;
}

void signals_install(void)
{
    struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESTART};
    for (size_t i = 0; i < STOP_SIGNAL_COUNT; i++) {
        struct sigaction inherited;
        sigaction(stop_signals[i], NULL, &inherited);
        /* A sweep started under nohup must outlive its terminal. */
        if (stop_signals[i] != SIGHUP || inherited.sa_handler != SIG_IGN)
            sigaction(stop_signals[i], &action, NULL);
    }
    sigaction(SIGCHLD, &action, NULL);
    sigaction(SIGCONT, &action, NULL);
    /* A closed pipe must not end the agent with the machine still partitioned. */
    signal(SIGPIPE, SIG_IGN);
}

int stop_signal(void)
{
    return received;
}

const volatile sig_atomic_t *stop_flag(void)
{
    return &received;
}

bool was_suspended(void)
{
    bool answer = continued;
    continued = 0;
    return answer;
}

mmo_code stop_check(mmo_error *error)
{
    if (!received)
        return MMO_OK;
    return mmo_fail(error, MMO_FAILED, "stopped by SIG%s", sigabbrev_np(received));
}

void signals_block(sigset_t *previous)
{
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGCHLD);
    for (size_t i = 0; i < STOP_SIGNAL_COUNT; i++)
        sigaddset(&blocked, stop_signals[i]);
    sigprocmask(SIG_BLOCK, &blocked, previous);
}

uint64_t monotonic_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

void wait_for_event(int descriptor, uint64_t timeout_ns, const sigset_t *mask)
{
    struct pollfd watched = {.fd = descriptor, .events = POLLIN};
    struct timespec timeout = {(time_t)(timeout_ns / NS_PER_S), (long)(timeout_ns % NS_PER_S)};
    ppoll(&watched, 1, &timeout, mask);
}

void pause_ns(uint64_t duration_ns)
{
    sigset_t mask;
    signals_block(&mask);
    uint64_t now = monotonic_ns();
    for (uint64_t end = now + duration_ns; now < end && !received; now = monotonic_ns())
        wait_for_event(-1, end - now, &mask);
    sigprocmask(SIG_SETMASK, &mask, NULL);
}
