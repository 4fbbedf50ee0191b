/* The load benchmark's baseline: threads that do nothing but call mmo_solve on problems that were
 * built beforehand.
 *
 *     bare_rate PROFILES THREADS SECONDS < one request a line
 *
 * Prints the number of searches, the seconds that they took, and the processor seconds. */
#include "catalog/bundle.h"
#include "catalog/resolve.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <uv.h>

enum {
    MAX_REQUESTS = 4096,
    MAX_THREADS = 128
};

typedef struct {
    mmo_request *requests[MAX_REQUESTS];
    size_t count;
    atomic_size_t taken;
    uint64_t end_ns;
} workload;

static void require_ok(mmo_code code, const mmo_error *error)
{
    if (!code)
        return;
    fprintf(stderr, "bare_rate: %s\n", error->message);
    exit(EXIT_FAILURE);
}

static void read_requests(workload *work, const char *profiles)
{
    mmo_error error;
    catalog *known = catalog_create();
    require_ok(known ? bundle_import(known, profiles, 1, &error) : mmo_fail_memory(&error), &error);
    mmo_request_reader reader = {.resolver = catalog_resolver(known)};
    char *line = NULL;
    size_t capacity = 0;
    ssize_t length;
    while (work->count < MAX_REQUESTS && (length = getline(&line, &capacity, stdin)) > 0)
        require_ok(mmo_request_read(line, length, &reader, &work->requests[work->count++], &error),
                   &error);
    free(line);
    entry_release(known);
}

static void *solve_until_the_end(void *context)
{
    workload *work = context;
    while (work->count && uv_hrtime() < work->end_ns) {
        const mmo_request *request = work->requests[work->taken++ % work->count];
        mmo_result *result;
        mmo_error error;
        require_ok(mmo_solve(request->problem, &request->options, &result, &error), &error);
        mmo_result_destroy(result);
    }
    return NULL;
}

int main(int argc, char **argv)
{
    static workload work;
    long thread_count = argc == 4 ? strtol(argv[2], NULL, 10) : 0;
    if (thread_count < 1 || thread_count > MAX_THREADS) {
        fputs("Usage: bare_rate PROFILES THREADS SECONDS < REQUESTS\n", stderr);
        return 2;
    }
    read_requests(&work, argv[1]);
    uint64_t start_ns = uv_hrtime();
    clock_t start_cpu = clock();
    work.end_ns = start_ns + (uint64_t)(strtod(argv[3], NULL) * 1e9);
    pthread_t threads[MAX_THREADS];
    for (long i = 0; i < thread_count; i++)
        if (pthread_create(&threads[i], NULL, solve_until_the_end, &work) != 0)
            return EXIT_FAILURE;
    for (long i = 0; i < thread_count; i++)
        pthread_join(threads[i], NULL);
    printf("%zu %f %f\n", (size_t)work.taken, (double)(uv_hrtime() - start_ns) / 1e9,
           (double)(clock() - start_cpu) / CLOCKS_PER_SEC);
    return EXIT_SUCCESS;
}
