file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(mmo PRIVATE ${sources})
