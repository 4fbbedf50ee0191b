/* Counters for Prometheus. They belong to the loop thread. */
#ifndef MMOD_API_METRICS_H
#define MMOD_API_METRICS_H

#include "api/routes.h"
#include "http/http.h"

enum {
    HISTOGRAM_BOUNDS = 11,
    MAX_STATUSES = 24
};

typedef struct {
    uint64_t counts[HISTOGRAM_BOUNDS + 1]; /* not cumulative; the last is past every bound */
    double sum;
} histogram;

typedef struct {
    histogram seconds;
    struct {
        int status; /* 0 in the rows not yet used */
        uint64_t count;
    } replies[MAX_STATUSES];
} route_metrics;

typedef enum {
    OUTCOME_SCHEDULABLE,
    OUTCOME_UNSCHEDULABLE,
    OUTCOME_UNKNOWN,
    OUTCOME_CANCELLED,
    OUTCOME_FAILED,
    OUTCOME_COUNT,
} search_outcome;

typedef struct {
    int64_t started_ms;
    route_metrics routes[MAX_ROUTES], unrouted;
    uint64_t refusals[LIMIT_END];
    uint64_t searches[OUTCOME_COUNT];
    histogram search_seconds;
} metrics;

/* `found` is NULL for a request that matched no route. */
void metrics_count_request(metrics *self, const route *found, int status, uint64_t elapsed_ns);
void metrics_count_search(metrics *self, search_outcome outcome, double seconds);

struct api;

/* Appends these counters and the state of the whole daemon, in the text format. */
void metrics_write(const struct api *source, mmo_buffer *out);

#endif
