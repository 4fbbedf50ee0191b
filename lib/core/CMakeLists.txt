target_sources(mmo PRIVATE error.c)
