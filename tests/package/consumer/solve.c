#include <mmo/mmo.h>
#include <stdio.h>

int main(void)
{
    mmo_task task = {.name = "control", .period_ns = 10000000, .wcet_ns = 4000000};
    mmo_spec spec = {{.cores = 4, .bandwidth = 15, .cache = 16}, .tasks = &task, .task_count = 1};
    mmo_problem *problem;
    mmo_result *result;
    if (mmo_problem_create(&spec, &problem, NULL) || mmo_solve(problem, NULL, &result, NULL))
        return 1;
    printf("%s, headroom %g\n", mmo_status_name(result->status), result->front[0]->headroom);
    mmo_result_destroy(result);
    mmo_problem_destroy(problem);
}
