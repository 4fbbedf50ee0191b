# mmo-agent. All but main() is a library, which the unit tests and fuzz harnesses link too.
add_library(mmo_board STATIC
  backends/backend.c backends/cache_model.c backends/command.c backends/hypervisor.c
  backends/jailhouse.c backends/memory_map.c backends/resctrl.c backends/resctrl_info.c
  backends/root_cell.c backends/simulate.c
  commands/bench.c commands/calibrate.c commands/import.c commands/invocation.c commands/options.c
  commands/profile.c commands/upkeep.c
  sweep/calibration.c sweep/hog.c sweep/journal.c sweep/manifest.c sweep/progress.c sweep/rig.c
  sweep/self_check.c sweep/sweep.c sweep/timings.c
  system/files.c system/machine.c system/process.c system/report.c system/signals.c
  upload/backoff.c upload/delivery.c upload/geometry.c upload/spool.c)
target_include_directories(mmo_board PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(mmo_board PUBLIC mmo_client m)

add_executable(mmo-agent main.c)
target_link_libraries(mmo-agent PRIVATE mmo_board)
