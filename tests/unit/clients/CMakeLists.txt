# The cross build has no libcurl, and so no client library.
if(TARGET mmo_client)
  mmo_unit_test(client SOURCES test_client.c LIBRARIES mmo_client)
endif()
