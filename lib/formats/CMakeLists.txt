# Readers and writers of JSON, CSV and measurement logs, shared by all three programs.
# Headers are included as "formats/NAME.h".
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

add_library(mmo_formats STATIC buffer.c)
target_include_directories(mmo_formats PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mmo_formats PUBLIC mmo PkgConfig::JANSSON m)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/measurements/CMakeLists.txt)
  add_subdirectory(measurements)
endif()
