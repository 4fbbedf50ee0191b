/* What the agent's unit tests share: cmocka, a scratch folder, and checks on failures. */
#ifndef TESTS_BOARD_FIXTURE_H
#define TESTS_BOARD_FIXTURE_H

#include "system/files.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

extern mmo_error fault;
extern path scratch;

/* A test with a fresh `scratch`. */
#define scratch_test(name) cmocka_unit_test_setup_teardown(name, scratch_create, scratch_remove)
int scratch_create(void **state);
int scratch_remove(void **state);

/* Writes a file under `scratch`, with its folders. */
void put_file(const char *name, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Both take a call that reports into `fault`. */
#define assert_succeeds(call) check_outcome((call), NULL, __FILE__, __LINE__)
#define assert_fails_with(call, words) check_outcome((call), (words), __FILE__, __LINE__)
void check_outcome(mmo_code code, const char *words, const char *file, int line);

#endif
