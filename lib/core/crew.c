#include "core/batch.h"

#include <pthread.h>
#include <stdlib.h>
#include <time.h>

enum {
    OWNER_POLL_NS = 5 * 1000 * 1000
};

typedef struct batch {
    struct batch *next;
    mmo_job_function *job;
    void *context;
    uint64_t waiting; /* a bit for each job that nobody is doing or has done */
    int helpers;
    int most_helpers;
} batch;

/* The lock guards the list and every batch on it. */
struct mmo_crew {
    pthread_mutex_t lock;
    pthread_cond_t helper_left;
    batch *batches;
    void (*wanted)(void *context);
    void *context;
};

mmo_crew *mmo_crew_create(void (*wanted)(void *context), void *context)
{
    mmo_crew *crew = malloc(sizeof *crew);
    if (crew)
        *crew =
            (mmo_crew){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, NULL, wanted, context};
    return crew;
}

void mmo_crew_destroy(mmo_crew *crew)
{
    if (!crew)
        return;
    pthread_cond_destroy(&crew->helper_left);
    pthread_mutex_destroy(&crew->lock);
    free(crew);
}

/* The batch with work to share and the fewest helpers. */
static batch *neediest(const mmo_crew *crew)
{
    batch *best = NULL;
    for (batch *each = crew->batches; each; each = each->next) {
        if (each->waiting && each->helpers < each->most_helpers &&
            (!best || each->helpers < best->helpers))
            best = each;
    }
    return best;
}

static int take_job(batch *from)
{
    int index = __builtin_ctzll(from->waiting);
    from->waiting &= from->waiting - 1;
    return index;
}

bool mmo_crew_has_work(mmo_crew *crew)
{
    pthread_mutex_lock(&crew->lock);
    bool found = neediest(crew) != NULL;
    pthread_mutex_unlock(&crew->lock);
    return found;
}

void mmo_crew_help(mmo_crew *crew, const atomic_bool *leave)
{
    pthread_mutex_lock(&crew->lock);
    for (batch *from; !atomic_load(leave) && (from = neediest(crew));) {
        int index = take_job(from);
        from->helpers++;
        pthread_mutex_unlock(&crew->lock);
        bool done = from->job(from->context, index, leave);
        pthread_mutex_lock(&crew->lock);
        from->helpers--;
        if (!done)
            from->waiting |= UINT64_C(1) << index;
        /* A job handed back unasked lacked memory, and would fail again on another helper. */
        if (!done && !atomic_load(leave))
            from->most_helpers = 0;
        pthread_cond_broadcast(&crew->helper_left);
    }
    pthread_mutex_unlock(&crew->lock);
}

/* Wakes now and then, so that the run goes on reporting progress. */
static void await_helpers(mmo_crew *crew, mmo_run *run, const batch *own)
{
    pthread_mutex_unlock(&crew->lock);
    mmo_run_stopped(run);
    pthread_mutex_lock(&crew->lock);
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    until.tv_nsec += OWNER_POLL_NS;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    if (own->helpers && !own->waiting)
        pthread_cond_clockwait(&crew->helper_left, &crew->lock, CLOCK_MONOTONIC, &until);
}

static void work_through(mmo_crew *crew, mmo_run *run, batch *own)
{
    pthread_mutex_lock(&crew->lock);
    while (own->waiting || own->helpers) {
        if (!own->waiting) {
            await_helpers(crew, run, own);
            continue;
        }
        int index = take_job(own);
        pthread_mutex_unlock(&crew->lock);
        own->job(own->context, index, NULL);
        pthread_mutex_lock(&crew->lock);
    }
    batch **link = &crew->batches;
    while (*link != own)
        link = &(*link)->next;
    *link = own->next;
    pthread_mutex_unlock(&crew->lock);
}

void mmo_batch_run(mmo_run *run, int count, int helpers, mmo_job_function *job, void *context)
{
    mmo_crew *crew = mmo_run_options(run)->crew;
    if (!crew || count < 2 || helpers < 1) {
        for (int index = 0; index < count; index++)
            job(context, index, NULL);
        return;
    }
    batch own = {NULL, job, context, UINT64_MAX >> (MMO_BATCH_JOBS - count), 0, helpers};
    pthread_mutex_lock(&crew->lock);
    own.next = crew->batches;
    crew->batches = &own;
    pthread_mutex_unlock(&crew->lock);
    if (crew->wanted)
        crew->wanted(crew->context);
    work_through(crew, run, &own);
}
