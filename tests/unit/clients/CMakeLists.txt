mmo_unit_test(client SOURCES test_client.c LIBRARIES mmo_client)
