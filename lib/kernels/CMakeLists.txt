target_sources(mmo PRIVATE avx2.c avx512.c kernels.c neon.c portable.c)
