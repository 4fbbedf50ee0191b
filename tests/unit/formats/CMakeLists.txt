foreach(topic cli decimal json profile request table task_table)
  mmo_unit_test(formats_${topic} SOURCES test_${topic}.c LIBRARIES mmo_formats)
endforeach()
