/* A large block must cost no time before it is used, or a time limit would not hold. */
#include "testing.h"

#include "core/arena.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool is_resident(char *byte)
{
    unsigned char page = 0;
    byte -= (uintptr_t)byte % (uintptr_t)sysconf(_SC_PAGESIZE);
    assert_int_equal(mincore(byte, 1, &page), 0);
    return page & 1;
}

/* Several rounds, since malloc starts to reuse, and so to clear, a size that has been freed. */
static void a_large_block_comes_untouched(void **state)
{
    (void)state;
    const size_t bytes = 16 << 20;
    mmo_arena arena = {0};
    for (int round = 0; round < 4; round++) {
        char *block = mmo_arena_alloc(&arena, bytes, 1);
        assert_non_null(block);
        assert_false(is_resident(block + bytes / 2));
        assert_int_equal(block[0] | block[bytes / 2] | block[bytes - 1], 0);
        memset(block, 1, bytes);
        assert_true(is_resident(block + bytes / 2));
        if (round % 2)
            mmo_arena_free(&arena, block);
        else
            mmo_arena_rewind(&arena, NULL);
        assert_int_equal(arena.used, 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_large_block_comes_untouched)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
