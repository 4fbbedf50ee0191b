/* Bearer tokens and their roles. Only digests are kept, and no message quotes the file. */
#ifndef MMOD_API_TOKENS_H
#define MMOD_API_TOKENS_H

#include <mmo/error.h>
#include <stddef.h>

/* Each role may do all that the ones before it may. */
typedef enum {
    ROLE_NONE,
    ROLE_SOLVE,
    ROLE_UPLOAD,
    ROLE_ADMIN,
} role;

const char *role_name(role level);

typedef struct tokens tokens;

/* One "ROLE TOKEN" a line; blank lines and lines from '#' are skipped. */
mmo_code tokens_parse(const char *bytes, size_t length, tokens **parsed, mmo_error *error);
mmo_code tokens_read_file(const char *path, tokens **parsed, mmo_error *error);
void tokens_destroy(tokens *known); /* accepts NULL */
size_t tokens_count(const tokens *known);

/* The time taken says nothing about any known token. */
role tokens_role(const tokens *known, const char *token, size_t length);

#endif
