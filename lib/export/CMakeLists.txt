file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(mmo PRIVATE ${sources})

# The fixed parts of exported scripts are kept as scripts, where shellcheck can read them.
# templates/NAME becomes templates/NAME.inc, a list of bytes for an array's initialiser.
file(GLOB templates CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} templates/*)
foreach(template ${templates})
  mmo_file_bytes(bytes ${template})
  file(CONFIGURE OUTPUT ${template}.inc CONTENT "${bytes} 0\n")
endforeach()
target_include_directories(mmo PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
