#include <mmo/error.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* A cut in the middle of a character would make the message unfit for JSON. */
static void drop_last_character(char *text)
{
    size_t end = strlen(text);
    while (end > 0 && ((unsigned char)text[end - 1] & 0xc0) == 0x80)
        end--;
    text[end > 0 ? end - 1 : 0] = '\0';
}

mmo_code mmo_fail(mmo_error *error, mmo_code code, const char *format, ...)
{
    if (!error)
        return code;
    /* Formatted aside, so that a caller may quote the message that it is replacing. */
    char message[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (length >= (int)sizeof message)
        drop_last_character(message);
    error->code = code;
    memcpy(error->message, message, strlen(message) + 1);
    return code;
}
