/* A deployment: a stored check, with its verdict on the catalog that holds it. Verdicts are worked
 * out again at every change and every start; only the request and the blame are stored. */
#ifndef MMOD_CATALOG_DEPLOYMENT_H
#define MMOD_CATALOG_DEPLOYMENT_H

#include "catalog/catalog.h"

/* The numbers are stored. */
typedef enum {
    CAUSE_NONE = 0, /* it holds, or never did */
    CAUSE_UPLOAD = 1,
    CAUSE_DELETE = 2,
    CAUSE_DATABASE = 3,
} change_cause;

typedef struct {
    change_cause cause;
    int64_t at_ms;
    char profile[MMO_MAX_NAME + 1]; /* empty for CAUSE_DATABASE */
    uint64_t revision;              /* for CAUSE_UPLOAD */
} change;

typedef struct {
    entry entry;
    char *request; /* compact JSON that names its database */
    int64_t created_ms;
    change broken_by; /* the change that took it from holding to not holding */
    table references; /* bare entries: "xz", or "xz@3" for a fixed revision */
    bool schedulable;
    double headroom;
    char *verdict; /* the members of a check's reply, without braces */
} deployment;

/* Checks `request` against `known`. A request that cannot be evaluated gives a deployment that does
 * not hold, whose one violation says why. NULL when memory runs out. */
deployment *deployment_create(const catalog *known, const char *name, const char *request);

bool deployment_uses(const deployment *self, const char *profile); /* at any revision */
bool deployment_pins(const deployment *self, const char *profile, uint64_t number);
size_t deployment_bytes(const deployment *self);

/* Checks again the deployments of `changed`, a database of `draft`, that `event` could affect.
 * False when memory runs out. */
bool deployments_recheck(const catalog *draft, database *changed, const change *event);

#endif
