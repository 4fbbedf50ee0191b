target_sources(mmo PRIVATE knapsack.c mmo.c sizes.c)
