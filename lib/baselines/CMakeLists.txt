# The systems that the paper compares MMO with.
target_sources(mmo PRIVATE baselines.c)
