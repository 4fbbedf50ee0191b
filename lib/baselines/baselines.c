#include "baselines/baselines.h"

#include "baselines/cam.h"
#include "baselines/milp.h"

enum {
    PLACEMENT_RULES = MMO_CAN_PIN | MMO_CAN_TOGETHER | MMO_CAN_APART
};

static const mmo_solver solvers[] = {
    {"cam", PLACEMENT_RULES, mmo_cam_solve},    {"ilp-b", PLACEMENT_RULES, mmo_milp_solve},
    {"ilp-k", PLACEMENT_RULES, mmo_milp_solve}, {"mip-b", PLACEMENT_RULES, mmo_milp_solve},
    {"mip-k", PLACEMENT_RULES, mmo_milp_solve},
};

const mmo_solver *const mmo_baselines[] = {
    &solvers[0], &solvers[1], &solvers[2], &solvers[3], &solvers[4], NULL,
};
