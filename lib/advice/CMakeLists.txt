target_sources(mmo PRIVATE auto.c headroom.c reason.c repair.c sentence.c)
