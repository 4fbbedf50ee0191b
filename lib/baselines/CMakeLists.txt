# The systems that the paper compares MMO with.
target_sources(mmo PRIVATE baselines.c cam.c cam_cluster.c cam_place.c cam_share.c cam_units.c
                           cbc.c child.c ilp.c lp_text.c milp.c mip.c program.c)
