#include "jobs/helpers.h"

#include <stdlib.h>

typedef struct helper {
    helpers *team;
    uv_work_t request;
    bool at_work;
    atomic_bool leave;
} helper;

static void balance(helpers *self);

static void free_if_done(helpers *self)
{
    if (!self->closed || self->at_work)
        return;
    mmo_crew_destroy(self->crew);
    free(self->places);
}

static void help(uv_work_t *request)
{
    helper *place = request->data;
    mmo_crew_help(place->team->crew, &place->leave);
}

static void after_help(uv_work_t *request, int status)
{
    (void)status;
    helper *place = request->data;
    helpers *self = place->team;
    place->at_work = false;
    self->at_work--;
    self->staying -= !place->leave;
    balance(self);
    free_if_done(self);
}

static void send_to_work(helpers *self, helper *place)
{
    *place = (helper){.team = self, .request.data = place, .at_work = true};
    self->at_work++;
    self->staying++;
    self->shifts++;
    uv_queue_work(self->wanted.loop, &place->request, help, after_help);
}

static void balance(helpers *self)
{
    /* Set before looking for work, so that work put up meanwhile is either seen or announced. */
    self->has_spare = self->staying < self->allowed;
    bool hiring = self->has_spare && mmo_crew_has_work(self->crew);
    for (size_t i = 0; i < self->place_count && self->staying != self->allowed; i++) {
        helper *place = &self->places[i];
        if (hiring && !place->at_work) {
            send_to_work(self, place);
        } else if (self->staying > self->allowed && place->at_work && !place->leave) {
            place->leave = true;
            self->staying--;
        }
    }
    self->has_spare = self->staying < self->allowed;
}

static void on_wanted(uv_async_t *wanted)
{
    balance(wanted->data);
}

static void announce(void *context)
{
    helpers *self = context;
    if (self->has_spare)
        uv_async_send(&self->wanted);
}

bool helpers_init(helpers *made, uv_loop_t *loop, size_t workers)
{
    *made = (helpers){.crew = mmo_crew_create(announce, made),
                      .wanted.data = made,
                      .places = calloc(workers, sizeof *made->places),
                      .place_count = workers};
    if (made->crew && made->places && uv_async_init(loop, &made->wanted, on_wanted) == 0)
        return true;
    made->closed = true;
    free_if_done(made);
    return false;
}

void helpers_allow(helpers *self, size_t count)
{
    self->allowed = count;
    balance(self);
}

void helpers_close(helpers *self)
{
    helpers_allow(self, 0);
    uv_close((uv_handle_t *)&self->wanted, NULL);
    self->closed = true;
    free_if_done(self);
}
