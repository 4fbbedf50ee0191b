#include "supervisor.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/owner.h"

#include <signal.h>
#include <systemd/sd-daemon.h>

enum {
    STAGE_CHECK_MS = 5,
    FLUSH_MS = 2000
};

static void reload_tokens(supervisor *self);

static void read_tokens(lane_work *work)
{
    supervisor *self = OWNER_OF(work, supervisor, reload.work);
    self->reload.read = NULL;
    tokens_read_file(self->settings->token_file, &self->reload.read, &self->reload.error);
}

static void swap_tokens(lane_work *work)
{
    supervisor *self = OWNER_OF(work, supervisor, reload.work);
    if (self->reload.read) {
        tokens_destroy(*self->tokens);
        self->api->tokens = *self->tokens = self->reload.read;
        log_line("reloaded the token file: %zu in force", tokens_count(self->reload.read));
    } else {
        log_line("keeping the old tokens: %s", self->reload.error.message);
    }
    self->reload.running = false;
    if (self->reload.again)
        reload_tokens(self);
}

static void reload_tokens(supervisor *self)
{
    self->reload.again = self->reload.running;
    if (self->reload.running || !self->settings->token_file)
        return;
    self->reload.running = true;
    self->reload.work = (lane_work){.run = read_tokens, .done = swap_tokens};
    lane_submit(&self->api->lanes[PLACE_READ], &self->reload.work);
}

static void enter(supervisor *self, stage next, uint64_t allowed_ms)
{
    self->stage = next;
    self->deadline_ms = uv_now(self->stage_timer.loop) + allowed_ms;
}

static void stop(supervisor *self)
{
    enter(self, STAGE_STOPPED, 0);
    http_server_stop(self->api->server);
    api_close(self->api);
    for (size_t i = 0; i < sizeof self->signals / sizeof *self->signals; i++) {
        int number = self->signals[i].signum;
        uv_close((uv_handle_t *)&self->signals[i], NULL);
        signal(number, SIG_IGN); /* the store has yet to be closed */
    }
    uv_close((uv_handle_t *)&self->stage_timer, NULL);
    uv_close((uv_handle_t *)&self->watchdog, NULL);
}

/* Work on other threads is always awaited, since it uses its connection; only a client that is slow
 * to send or to read is given up on. */
static void advance(uv_timer_t *timer)
{
    supervisor *self = timer->data;
    bool is_late = uv_now(timer->loop) >= self->deadline_ms;
    if (self->stage == STAGE_DRAINING && is_late) {
        enter(self, STAGE_FLUSHING, FLUSH_MS);
        is_late = false;
    }
    if (self->stage == STAGE_FLUSHING)
        scheduler_cancel_all(&self->api->scheduler);
    http_load load = http_server_load(self->api->server);
    if (load.deferred && self->stage == STAGE_FLUSHING)
        enter(self, STAGE_FLUSHING, FLUSH_MS);
    if (!load.deferred && !self->api->scheduler.unfinished && (!load.exchanges || is_late))
        stop(self);
}

static void drain(supervisor *self)
{
    log_line("shutting down");
    sd_notify(0, "STOPPING=1");
    enter(self, STAGE_DRAINING, self->settings->drain_ns / NS_PER_MS);
    http_server_quiesce(self->api->server);
    api_drain(self->api);
    uv_timer_start(&self->stage_timer, advance, 0, STAGE_CHECK_MS);
}

static void on_signal(uv_signal_t *handle, int number)
{
    supervisor *self = handle->data;
    if (number == SIGHUP)
        reload_tokens(self);
    else if (self->stage == STAGE_SERVING)
        drain(self);
    else
        self->deadline_ms = 0; /* asked twice */
}

static void feed_watchdog(uv_timer_t *timer)
{
    (void)timer;
    sd_notify(0, "WATCHDOG=1");
}

void supervisor_start(supervisor *made, uv_loop_t *loop, const settings *given, api *served,
                      tokens **known)
{
    static const int numbers[] = {SIGTERM, SIGINT, SIGHUP};
    *made = (supervisor){.settings = given, .api = served, .tokens = known};
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        uv_signal_init(loop, &made->signals[i]);
        made->signals[i].data = made;
        uv_signal_start(&made->signals[i], on_signal, numbers[i]);
    }
    uv_timer_init(loop, &made->stage_timer);
    uv_timer_init(loop, &made->watchdog);
    made->stage_timer.data = made;
    uint64_t watchdog_us;
    if (sd_watchdog_enabled(0, &watchdog_us) > 0)
        uv_timer_start(&made->watchdog, feed_watchdog, 0, watchdog_us / 2000 + 1);
    sd_notify(0, "READY=1");
}
