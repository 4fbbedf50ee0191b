# Readers and writers of JSON, CSV and measurement logs, shared by all three programs.
# Headers are included as "formats/NAME.h".
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET GLOBAL jansson)

add_library(mmo_formats STATIC
  buffer.c decimal.c encoding.c name_map.c text.c
  cli.c cli_commands.c cli_help.c
  json.c json_load.c json_parse.c writer.c
  table.c table_headings.c table_numbers.c
  database.c task_table.c task_table_columns.c
  profile_json.c profile_matrix.c profile_read.c profile_review.c profile_rows.c profile_write.c
  samples.c
  reply.c request.c request_allocation.c request_profiles.c request_rules.c request_tasks.c)
target_include_directories(mmo_formats PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_link_libraries(mmo_formats PUBLIC mmo PkgConfig::JANSSON m)

add_subdirectory(measurements)
