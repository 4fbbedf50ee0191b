#include "backends/memory_map.h"
#include "fixture.h"

#include <string.h>

#define MIB (UINT64_C(1) << 20)
#define HIGH_BANK UINT64_C(0x800000000)

enum {
    REGIONS = 3,
    FIRST_REGION = 592,
    LENGTH = FIRST_REGION + REGIONS * 40 + 32, /* one irqchip follows the regions */
    RAM = 0x7,
    SHARED_RAM = 0x83,
    COLOURED_RAM = 0x207,
};

static unsigned char bytes[LENGTH];
static root_cell cell;
static memory_map map;

static void put(size_t offset, uint64_t value, size_t width)
{
    for (size_t i = 0; i < width; i++)
        bytes[offset + i] = (unsigned char)(value >> 8 * i);
}

static void put_region(int index, uint64_t start, uint64_t size, uint64_t flags)
{
    const uint64_t fields[] = {start, start, size, flags, flags == COLOURED_RAM ? 0x3 : 0};
    for (size_t i = 0; i < 5; i++)
        put(FIRST_REGION + index * 40 + i * 8, fields[i], 8);
}

/* 256 MiB of coloured RAM at 0, and the hypervisor at the top of the high bank. */
static int make_board(void **state)
{
    (void)state;
    memset(bytes, 0, sizeof bytes);
    memcpy(bytes, "JHSYS\2\16", 8);
    put(12, HIGH_BANK + 2032 * MIB, 8);
    put(28, 16 * MIB, 8);
    put(332, UINT64_C(0xC000000000), 8);
    memcpy(bytes + 456, "board", 6);
    put(496, 8, 4);
    put(500, REGIONS, 4);
    put(508, 1, 4);
    put(584, 0xb, 8);
    put_region(1, 0, 256 * MIB, COLOURED_RAM);
    put_region(2, HIGH_BANK, 2048 * MIB, RAM);
    map = (memory_map){0};
    return range_list_add(&map.banks, "0+0x80000000", &fault) ||
           range_list_add(&map.banks, "0x800000000+0x80000000", &fault) ||
           memory_map_read_iomem(&map, "00000000-0fffffff : System RAM\n", &fault);
}

static mmo_code parse(size_t length)
{
    mmo_code code = root_cell_parse(bytes, length, &cell, &fault);
    return code ? code : root_cell_check_colouring(&cell, &fault);
}

static void assert_least_colours(int least, const char *obstacle)
{
    assert_succeeds(parse(LENGTH));
    for (int colours = least; colours <= COLOUR_COUNT; colours++)
        assert_succeeds(memory_map_check_spans(&map, &cell, colours, &fault));
    for (int colours = 1; colours < least; colours++)
        assert_fails_with(memory_map_check_spans(&map, &cell, colours, &fault),
                          colours == least - 1 ? obstacle : "runs over");
}

static void a_patch_changes_only_mask_way_size_and_name(void **state)
{
    (void)state;
    assert_succeeds(parse(LENGTH));
    assert_true(root_cell_has_cpu(&cell, 3));
    assert_false(root_cell_has_cpu(&cell, 2) || root_cell_has_cpu(&cell, 64));
    unsigned char copy[LENGTH];
    root_cell_patch(&cell, 11, "k11", copy);
    put(324, 0x10000, 8);
    memcpy(bytes + 456, "k11\0\0", 6);
    put(FIRST_REGION + 40 + 32, 0x7ff, 8);
    assert_memory_equal(copy, bytes, LENGTH);
}

static void other_layouts_are_refused(void **state)
{
    static const struct {
        size_t offset;
        uint64_t value;
        size_t width;
        const char *words;
    } faults[] = {
        {0, 0x4c4c43484a, 5, "guest cell"},
        {0, 0x7f, 1, "not a compiled root cell"},
        {5, 0, 1, "not for arm64"},
        {6, 13, 2, "revision 13"},
        {500, 0xffffffff, 4, "its counts call for"},
        {457, 0x1b, 1, "not printable"},
        {324, 0x20000, 8, "way_size is 0x20000"},
        {332, 0, 8, "root_map_offset"},
        {FIRST_REGION + 40, 0x1000, 8, "64 KiB boundary"},
        {FIRST_REGION + 48, 0x10000, 8, "virt_start"},
        {FIRST_REGION + 56, UINT64_MAX, 8, "address space"},
        {FIRST_REGION + 64, RAM, 8, "JAILHOUSE_MEM_COLORED"},
    };
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        make_board(state);
        put(faults[i].offset, faults[i].value, faults[i].width);
        assert_fails_with(parse(LENGTH), faults[i].words);
    }
    make_board(state);
    for (size_t length = 0; length < LENGTH; length++)
        assert_int_equal(parse(length), MMO_INVALID);
}

static void a_span_must_fit_its_bank(void **state)
{
    (void)state;
    assert_least_colours(2, "the end of its bank");
    put_region(1, 0, 128 * MIB, COLOURED_RAM);
    map.used.items[0].size = 128 * MIB;
    assert_least_colours(1, NULL);
    put_region(1, 0, 128 * MIB + 4096, COLOURED_RAM);
    assert_least_colours(2, "the end of its bank");
}

static void a_span_must_miss_the_hypervisor_and_other_regions(void **state)
{
    (void)state;
    put(12, 0x7f000000, 8);
    assert_least_colours(3, "the hypervisor's memory");
    put_region(0, 0x40000000, MIB, RAM);
    assert_least_colours(4, "another region, 0x40000000+0x100000 (if nothing uses");
    assert_succeeds(range_list_add(&map.unused, "0x40000000+0x100000", &fault));
    assert_least_colours(3, "the hypervisor's memory");
    put_region(0, 0x40000000, MIB, SHARED_RAM);
    assert_least_colours(4, "another region");
}

static void a_span_must_miss_what_linux_uses(void **state)
{
    (void)state;
    const char *iomem = "00000000-7fffffff : System RAM\n"
                        "  00210000-0134ffff : Kernel code\n"
                        "  10000000-1fffffff : reserved\n"
                        "fd000000-fd00ffff : serial\n";
    assert_succeeds(memory_map_read_iomem(&map, iomem, &fault));
    assert_least_colours(8, "RAM that Linux uses");
    uint64_t address;
    assert_true(memory_map_find_uncoloured(&map, &cell, &address));
    assert_int_equal(address, 0x20000000);
}

static void reserved_ram_is_not_linuxs(void **state)
{
    (void)state;
    const char *iomem = "00000000-7fffffff : System RAM\n"
                        "  01350000-0164ffff : reserved\n"
                        "  10000000-7fffffff : reserved\n"
                        "800000000-87bffffff : System RAM\n"
                        "  800000000-87bffffff : reserved\n"
                        "87c000000-87fffffff : reserved\n";
    assert_succeeds(memory_map_read_iomem(&map, iomem, &fault));
    assert_least_colours(2, "the end of its bank");
    uint64_t address;
    assert_false(memory_map_find_uncoloured(&map, &cell, &address));
}

static void hidden_addresses_and_decimal_banks_are_refused(void **state)
{
    (void)state;
    assert_fails_with(memory_map_read_iomem(&map, "00000000-00000000 : System RAM\n", &fault),
                      "only root");
    assert_fails_with(range_list_add(&map.banks, "0+2147483648", &fault), "hexadecimal");
    assert_fails_with(range_list_add(&map.banks, "4096+0x1000", &fault), "hexadecimal");
    assert_fails_with(range_list_add(&map.banks, "0x0+0x80000000G", &fault), "hexadecimal");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(a_patch_changes_only_mask_way_size_and_name, make_board),
        cmocka_unit_test_setup(other_layouts_are_refused, make_board),
        cmocka_unit_test_setup(a_span_must_fit_its_bank, make_board),
        cmocka_unit_test_setup(a_span_must_miss_the_hypervisor_and_other_regions, make_board),
        cmocka_unit_test_setup(a_span_must_miss_what_linux_uses, make_board),
        cmocka_unit_test_setup(reserved_ram_is_not_linuxs, make_board),
        cmocka_unit_test_setup(hidden_addresses_and_decimal_banks_are_refused, make_board),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
