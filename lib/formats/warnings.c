#include "formats/warnings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

mmo_code mmo_warn(mmo_warnings *warnings, mmo_error *error, const char *format, ...)
{
    if (warnings->count >= MMO_MAX_WARNINGS)
        return MMO_OK;
    char **items = realloc(warnings->items, (warnings->count + 1) * sizeof *items);
    if (!items)
        return mmo_fail_memory(error);
    warnings->items = items;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&items[warnings->count], format, arguments);
    va_end(arguments);
    if (length < 0)
        return mmo_fail_memory(error);
    warnings->count++;
    return MMO_OK;
}

void mmo_warn_clear(mmo_warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++)
        free(warnings->items[i]);
    free(warnings->items);
    *warnings = (mmo_warnings){0};
}
