/* The daemon's life once it serves: signals, systemd's notices and the steps of a shutdown. */
#ifndef MMOD_SUPERVISOR_H
#define MMOD_SUPERVISOR_H

#include "api/api.h"
#include "settings.h"

typedef enum {
    STAGE_SERVING,
    STAGE_DRAINING, /* no new requests; those under way may finish */
    STAGE_FLUSHING, /* searches are cancelled; the last replies are going out */
    STAGE_STOPPED,
} stage;

typedef struct {
    const settings *settings;
    api *api;
    tokens **tokens; /* where the current ones are owned */
    stage stage;
    uint64_t deadline_ms; /* of the stage */
    uv_signal_t signals[3];
    uv_timer_t stage_timer, watchdog;
    struct {
        lane_work work;
        bool running, again;
        tokens *read;
        mmo_error error;
    } reload;
} supervisor;

/* Tells systemd that the daemon is ready. After SIGTERM or SIGINT it stops the server and closes
 * the API, so that the loop ends. `made` must stay in place until then. */
void supervisor_start(supervisor *made, uv_loop_t *loop, const settings *given, api *served,
                      tokens **known);

#endif
