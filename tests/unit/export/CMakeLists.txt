mmo_unit_test(export SOURCES test_export.c)
mmo_unit_test(colour SOURCES test_colour.c)
