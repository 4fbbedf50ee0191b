/* Sends the spool to the daemon, so that each profile becomes at most one revision. */
#ifndef AGENT_DELIVERY_H
#define AGENT_DELIVERY_H

#include "http/client.h"

typedef struct {
    uint64_t patience_ns; /* how long to keep trying while the daemon is away */
    bool retry_refused;
    bool any_server; /* also send what was spooled for another address */
    bool dry;
} delivery_options;

typedef struct {
    bool undelivered; /* something is still waiting for the daemon */
    bool refused;     /* the daemon refused a profile or the token, or an entry is unreadable */
    bool broke_deployment;
} delivery_outcome;

bool is_token_refusal(long http_status);

/* Prints the fate of each entry. Fails only when the spool itself does. */
mmo_code deliver_spool(mmo_client *client, const char *folder, const delivery_options *options,
                       delivery_outcome *outcome, mmo_error *error);

#endif
