if(TARGET mmo_study)
  mmo_unit_test(simplex SOURCES test_simplex.c LIBRARIES mmo_study)
  mmo_unit_test(study_files SOURCES test_study_files.c LIBRARIES mmo_study)
endif()
