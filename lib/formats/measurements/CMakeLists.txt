# Readers of other tools' measurement logs.
target_sources(mmo_formats PRIVATE measurements.c hyperfine.c perf.c rtbench.c)
