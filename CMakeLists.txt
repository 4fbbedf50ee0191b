cmake_minimum_required(VERSION 3.22)
project(mmod VERSION 1.0.0 LANGUAGES C
        DESCRIPTION "Optimal task, cache and bandwidth allocation for multicore real-time systems")

option(MMO_BUILD_DAEMON "Build mmod and mmoctl" ON)
option(MMO_BUILD_AGENT "Build mmo-agent" ON)
option(BUILD_TESTING "Build the tests and benchmarks (needs cmocka)" ON)
option(MMO_WERROR "Treat compiler warnings as errors" OFF)
set(MMO_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_compile_definitions(_GNU_SOURCE)
# Fused multiply-adds would let the same request take different paths on different processors.
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla
                    -ffp-contract=off)
if(MMO_WERROR)
  add_compile_options(-Werror)
endif()
if(MMO_SANITIZE)
  add_compile_options(-fsanitize=${MMO_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${MMO_SANITIZE})
endif()

include(GNUInstallDirs)
find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

# Sets `variable` to a file's bytes, as "0x2f,0x2a,", for a C array. A change to the file reconfigures.
function(mmo_file_bytes variable file)
  cmake_path(ABSOLUTE_PATH file)
  file(READ ${file} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  set(${variable} "${bytes}" PARENT_SCOPE)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
endfunction()

add_subdirectory(lib)
add_subdirectory(lib/formats)
add_subdirectory(clients)
if(MMO_BUILD_DAEMON)
  add_subdirectory(daemon)
endif()
if(MMO_BUILD_AGENT)
  add_subdirectory(board)
endif()
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()

include(scripts/packaging/install.cmake)
