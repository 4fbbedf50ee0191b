# Each fuzz_NAME.c is a libFuzzer harness, with first inputs in seeds/NAME; `run` builds and runs
# them. One that needs more than the formats and client libraries adds it to the target fuzz_NAME
# in a file fuzz_NAME.cmake.
option(MMO_FUZZ "Link the fuzz harnesses with libFuzzer (needs clang; see tests/fuzz/run)" OFF)

add_custom_target(fuzzers)
file(GLOB harnesses CONFIGURE_DEPENDS fuzz_*.c)
foreach(source ${harnesses})
  get_filename_component(harness ${source} NAME_WE)
  if(MMO_FUZZ)
    add_executable(${harness} ${source})
    target_link_options(${harness} PRIVATE -fsanitize=fuzzer)
  else()
    # Compiled in every build all the same, so that the compiler and the linter see it.
    add_library(${harness} OBJECT ${source})
  endif()
  target_link_libraries(${harness} PRIVATE mmo_client)
  include(${CMAKE_CURRENT_SOURCE_DIR}/${harness}.cmake OPTIONAL)
  add_dependencies(fuzzers ${harness})
endforeach()
