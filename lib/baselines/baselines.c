#include "baselines/baselines.h"

const mmo_solver *const mmo_baselines[] = {NULL};
