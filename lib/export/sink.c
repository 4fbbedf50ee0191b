#include "core/warnings.h"
#include "export/exporter.h"
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define REPLACEMENT_CHARACTER 0xfffd

static mmo_export_file *last_file(const mmo_sink *sink)
{
    return &sink->bundle.files[sink->bundle.file_count - 1];
}

/* Makes room for `length` more bytes and a NUL in the last file. */
static bool reserve(mmo_sink *sink, size_t length)
{
    mmo_export_file *file = last_file(sink);
    if (sink->byte_limit != 0 && length > sink->byte_limit - sink->bytes) {
        sink->failure = MMO_TOO_LARGE;
        return false;
    }
    if (file->length + length < sink->capacity)
        return true;
    size_t capacity = (file->length + length) / 2 * 3 + 256;
    char *text = realloc(file->text, capacity);
    if (!text) {
        sink->failure = MMO_NO_MEMORY;
        return false;
    }
    text[file->length] = '\0';
    file->text = text;
    sink->capacity = capacity;
    return true;
}

void mmo_sink_open(mmo_sink *sink, bool executable, const char *name_format, ...)
{
    if (sink->failure)
        return;
    mmo_export_bundle *bundle = &sink->bundle;
    mmo_export_file *files = realloc(bundle->files, (bundle->file_count + 1) * sizeof *files);
    if (files)
        bundle->files = files;
    char *name = NULL;
    va_list arguments;
    va_start(arguments, name_format);
    bool named = files && vasprintf(&name, name_format, arguments) >= 0;
    va_end(arguments);
    if (!named) {
        sink->failure = MMO_NO_MEMORY;
        return;
    }
    files[bundle->file_count++] = (mmo_export_file){.name = name, .executable = executable};
    sink->capacity = 0;
    reserve(sink, 0);
}

void mmo_sink_print(mmo_sink *sink, const char *format, ...)
{
    if (sink->failure)
        return;
    mmo_export_file *file = last_file(sink);
    va_list arguments;
    size_t room = sink->capacity - file->length;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(file->text + file->length, room, format, arguments);
    va_end(arguments);
    if (!reserve(sink, length))
        return;
    if (length >= room) {
        va_start(arguments, format);
        vsnprintf(file->text + file->length, length + 1, format, arguments);
        va_end(arguments);
    }
    file->length += length;
    sink->bytes += length;
}

const char *mmo_sink_template(mmo_sink *sink, const char *template)
{
    static const char marker[] = "#@generated\n";
    const char *found = strstr(template, marker);
    size_t length = found ? (size_t)(found - template) : strlen(template);
    mmo_sink_print(sink, "%.*s", (int)length, template);
    return found ? found + strlen(marker) : "";
}

void mmo_sink_notice(mmo_sink *sink, const char *format, ...)
{
    if (sink->failure)
        return;
    va_list arguments;
    va_start(arguments, format);
    if (!mmo_warn_list(&sink->bundle.notices, format, arguments))
        sink->failure = MMO_NO_MEMORY;
    va_end(arguments);
}

/* Takes one character off the front of `*text`. */
static uint32_t next_character(const char **text)
{
    const unsigned char *bytes = (const unsigned char *)(*text)++;
    if (bytes[0] < 0x80)
        return bytes[0];
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4)
        return REPLACEMENT_CHARACTER;
    int followers = bytes[0] >= 0xf0 ? 3 : bytes[0] >= 0xe0 ? 2 : 1;
    uint32_t character = bytes[0] & (0x3f >> followers);
    for (int i = 1; i <= followers; i++, ++*text) {
        if ((bytes[i] & 0xc0) != 0x80)
            return REPLACEMENT_CHARACTER;
        character = character << 6 | (bytes[i] & 0x3f);
    }
    bool surrogate = character >= 0xd800 && character <= 0xdfff;
    return surrogate || character > 0x10ffff ? REPLACEMENT_CHARACTER : character;
}

static bool is_plain(uint32_t character)
{
    return character >= ' ' && character <= '~' && !strchr("\"'\\`$*?", (int)character);
}

void mmo_sink_quote(mmo_sink *sink, const char *text)
{
    mmo_sink_print(sink, "\"");
    while (*text) {
        uint32_t character = next_character(&text);
        if (is_plain(character))
            mmo_sink_print(sink, "%c", (int)character);
        else if (character < 0x10000)
            mmo_sink_print(sink, "\\u%04x", character);
        else
            mmo_sink_print(sink, "\\u%04x\\u%04x", 0xd800 + ((character - 0x10000) >> 10),
                           0xdc00 + (character & 0x3ff));
    }
    mmo_sink_print(sink, "\"");
}

void mmo_export_clear(mmo_export_bundle *bundle)
{
    for (size_t i = 0; i < bundle->file_count; i++) {
        free(bundle->files[i].name);
        free(bundle->files[i].text);
    }
    free(bundle->files);
    mmo_warnings_clear(&bundle->notices);
    *bundle = (mmo_export_bundle){0};
}
