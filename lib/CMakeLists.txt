# libmmo: profiles, problems, solvers, the checker and exporters.
pkg_check_modules(GMP REQUIRED IMPORTED_TARGET gmp)

add_library(mmo STATIC)
target_include_directories(mmo PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                               PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(mmo PRIVATE MMO_VERSION="${PROJECT_VERSION}")
target_link_libraries(mmo PRIVATE PkgConfig::GMP Threads::Threads m)

foreach(part core kernels heuristic exact advice baselines export)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()
