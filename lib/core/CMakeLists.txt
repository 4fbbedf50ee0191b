target_sources(mmo PRIVATE allocation.c arena.c check.c crew.c error.c load.c problem.c profile.c
                           result.c run.c solve.c warnings.c)
