#include "jobs/lane.h"

void lane_init(lane *made, uv_loop_t *loop, size_t width)
{
    *made = (lane){.loop = loop, .width = width};
    STAILQ_INIT(&made->waiting);
}

static void run(uv_work_t *request)
{
    lane_work *work = request->data;
    work->run(work);
}

static void start_waiting(lane *chosen);

static void after_run(uv_work_t *request, int status)
{
    (void)status;
    lane_work *work = request->data;
    work->lane->running--;
    start_waiting(work->lane);
    work->done(work);
}

static void start_waiting(lane *chosen)
{
    while (chosen->running < chosen->width && !STAILQ_EMPTY(&chosen->waiting)) {
        lane_work *work = STAILQ_FIRST(&chosen->waiting);
        STAILQ_REMOVE_HEAD(&chosen->waiting, link);
        chosen->running++;
        uv_queue_work(chosen->loop, &work->request, run, after_run);
    }
}

void lane_submit(lane *chosen, lane_work *work)
{
    work->lane = chosen;
    work->request.data = work;
    STAILQ_INSERT_TAIL(&chosen->waiting, work, link);
    start_waiting(chosen);
}
