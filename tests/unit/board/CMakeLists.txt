if(NOT MMO_BUILD_AGENT)
  return()
endif()

add_library(board_fixture STATIC fixture.c resctrl_stand_in.c)
target_link_libraries(board_fixture PUBLIC mmo_board PkgConfig::CMOCKA)

foreach(name cache_model manifest measurements resctrl root_cell sweep)
  mmo_unit_test(board_${name} SOURCES test_${name}.c LIBRARIES board_fixture)
endforeach()
