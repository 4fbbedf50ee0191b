#include "api/tar.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

enum {
    BLOCK_SIZE = 512
};

typedef struct {
    char name[100], mode[8], owner[8], group[8], size[12], modified[12], checksum[8];
    char kind, link[100], magic[6], version[2], unused[247];
} header;

static_assert(sizeof(header) == BLOCK_SIZE, "a header is one block");

static const char ZEROS[2 * BLOCK_SIZE];

static void set_octal(char *field, size_t size, size_t value)
{
    field[--size] = '\0';
    for (; size; value /= 8)
        field[--size] = (char)('0' + value % 8);
}

void tar_add(mmo_buffer *out, const mmo_export_file *file)
{
    /* GNU tar complains of the epoch itself as implausibly old, so this is 2000-01-01. */
    enum {
        FIXED_TIME = 946684800
    };
    header head = {.owner = "0000000", .group = "0000000", .kind = '0', .magic = "ustar"};
    memset(head.version, '0', sizeof head.version);
    memset(head.checksum, ' ', sizeof head.checksum);
    snprintf(head.name, sizeof head.name, "%s", file->name);
    set_octal(head.mode, sizeof head.mode, file->executable ? 0755 : 0644);
    set_octal(head.size, sizeof head.size, file->length);
    set_octal(head.modified, sizeof head.modified, FIXED_TIME);
    size_t checksum = 0;
    for (size_t i = 0; i < sizeof head; i++)
        checksum += ((const unsigned char *)&head)[i];
    set_octal(head.checksum, sizeof head.checksum - 1, checksum);
    mmo_buffer_append(out, &head, sizeof head);
    mmo_buffer_append(out, file->text, file->length);
    mmo_buffer_append(out, ZEROS, (BLOCK_SIZE - file->length % BLOCK_SIZE) % BLOCK_SIZE);
}

void tar_end(mmo_buffer *out)
{
    mmo_buffer_append(out, ZEROS, sizeof ZEROS);
}
