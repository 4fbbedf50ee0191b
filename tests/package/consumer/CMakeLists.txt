cmake_minimum_required(VERSION 3.22)
project(consumer C)
find_package(mmo 1 REQUIRED)

foreach(library mmo static)
  add_executable(with_${library} solve.c)
  target_link_libraries(with_${library} mmo::${library})
endforeach()
