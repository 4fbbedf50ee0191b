#include "process.h"

#include "api/api.h"
#include "base/log.h"

#include <fcntl.h>
#include <inttypes.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static void carry_on(int signal_number)
{
    (void)signal_number;
}

/* A closed pipe or a file size limit should fail one call. Unlike SIG_IGN, a handler is not passed
 * on to a solver's child process. */
static void survive_signals(void)
{
    struct sigaction action = {.sa_handler = carry_on, .sa_flags = SA_RESTART};
    sigaction(SIGPIPE, &action, NULL);
    sigaction(SIGXFSZ, &action, NULL);
    sigaction(SIGHUP, &action, NULL);
}

/* Otherwise a socket could become standard error, and be sent the log. */
static void occupy_standard_streams(void)
{
    int descriptor;
    do
        descriptor = open("/dev/null", O_RDWR);
    while (descriptor >= 0 && descriptor <= STDERR_FILENO);
    if (descriptor >= 0)
        close(descriptor);
}

static void fit_descriptors(settings *wanted)
{
    enum {
        OWN_FILES = 32,
        FILES_PER_SEARCH = 4
    };
    uint64_t *connections = &wanted->limits.of[LIMIT_CONNECTIONS];
    uint64_t others = HTTP_SPARE_CONNECTIONS + HTTP_MAX_LINGERING + OWN_FILES +
                      FILES_PER_SEARCH * TIER_COUNT * (uint64_t)wanted->workers;
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0 || files.rlim_cur >= *connections + others)
        return;
    struct rlimit raised = {*connections + others, files.rlim_max};
    if (raised.rlim_cur > files.rlim_max)
        raised.rlim_cur = files.rlim_max;
    rlim_t allowed = setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : files.rlim_cur;
    if (allowed >= *connections + others)
        return;
    uint64_t possible = allowed > 2 * others ? allowed - others : allowed / 2;
    if (possible >= *connections)
        return;
    *connections = possible;
    log_line("taking only %" PRIu64 " connections, since the limit on open files is %" PRIu64,
             possible, (uint64_t)allowed);
}

static void size_pool(size_t workers)
{
    char size[24];
    snprintf(size, sizeof size, "%zu", api_threads(workers));
    setenv("UV_THREADPOOL_SIZE", size, 1);
#ifdef M_ARENA_MAX
    /* Most pool threads are idle at any time, and each would keep a heap of its own. */
    mallopt(M_ARENA_MAX, 2 * (int)workers + 2);
#endif
}

void process_prepare(settings *wanted)
{
    occupy_standard_streams();
    survive_signals();
    fit_descriptors(wanted);
    size_pool((size_t)wanted->workers);
    json_object_seed(0);
}
