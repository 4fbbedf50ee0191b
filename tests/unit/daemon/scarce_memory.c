/* For LD_PRELOAD in the system tests: between one SIGUSR1 and the next, about one allocation in a
 * hundred fails. */
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum {
    ONE_IN = 100
};

/* glibc's own, since dlsym itself allocates. */
void *real_malloc(size_t size) __asm__("__libc_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__libc_calloc");
void *real_realloc(void *block, size_t size) __asm__("__libc_realloc");

static atomic_bool scarce;
static atomic_uint_fast64_t calls;

static void toggle(int signal_number)
{
    (void)signal_number;
    scarce = !scarce;
}

static void __attribute__((constructor)) install(void)
{
    struct sigaction action = {.sa_handler = toggle, .sa_flags = SA_RESTART};
    sigaction(SIGUSR1, &action, NULL);
}

static bool fails(void)
{
    uint64_t mixed = ++calls * UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 31) * UINT64_C(0xbf58476d1ce4e5b9);
    if (!scarce || (mixed >> 32) % ONE_IN != 0)
        return false;
    errno = ENOMEM;
    return true;
}

void *malloc(size_t size)
{
    return fails() ? NULL : real_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    return fails() ? NULL : real_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    return fails() ? NULL : real_realloc(ptr, size);
}
