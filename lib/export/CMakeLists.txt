file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(mmo PRIVATE ${sources})

# The fixed parts of exported scripts are kept as scripts, where shellcheck can read them.
# templates/NAME becomes templates/NAME.inc, a list of bytes for an array's initialiser.
file(GLOB templates CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} templates/*)
foreach(template ${templates})
  file(READ ${template} hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
  file(CONFIGURE OUTPUT ${template}.inc CONTENT "${bytes} 0\n")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${template})
endforeach()
target_include_directories(mmo PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
