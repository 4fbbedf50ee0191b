mmo_unit_test(cam SOURCES test_cam.c)
mmo_unit_test(lp_text SOURCES test_lp_text.c)
