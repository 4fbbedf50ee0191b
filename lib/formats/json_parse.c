/* JSON text to a tree. Values come from a few large blocks and all text goes to one, because a
 * request is parsed for every search and a search can be over in a tenth of a millisecond. */
#include "formats/json.h"
#include "formats/text.h"
#include "formats/try.h"

#include <stdlib.h>
#include <string.h>

#define BLOCK_VALUES 256
#define FEW_MEMBERS 12

struct mmo_json_block {
    struct mmo_json_block *next;
    mmo_json values[BLOCK_VALUES];
};

typedef struct {
    const char *text;
    const char *at;
    char *store; /* where the next string goes; it never outruns `at` by more than a terminator */
    size_t value_count;
    mmo_json_document *document;
    mmo_error *error;
} parser;

static mmo_code fail(const parser *p, mmo_code code, const char *problem)
{
    size_t line = 1;
    size_t column = 1;
    for (const char *c = p->text; c < p->at; c++) {
        bool breaks = *c == '\n' || (*c == '\r' && c[1] != '\n');
        line += breaks;
        column = breaks ? 1 : column + ((*c & 0xc0) != 0x80);
    }
    mmo_fail(p->error, code, "line %zu, column %zu: %s", line, column, problem);
    return code;
}

/* Names the usual ways in which hand-written files stray from JSON. */
static const char *diagnose(const char *at)
{
    static const char *const causes[][2] = {
        {"//", "JSON has no comments"},
        {"/*", "JSON has no comments"},
        {"#", "JSON has no comments"},
        {"```", "this is a Markdown fence, not JSON"},
        {"'", "JSON strings take straight double quotes"},
        {"\u201c", "JSON strings take straight double quotes"},
        {"\u00a0", "this is a no-break space"},
        {"NaN", "JSON has no NaN; write null"},
        {"Infinity", "JSON has no Infinity; write null"},
    };
    if (*at == '\0')
        return "the JSON text ends too early";
    for (size_t i = 0; i < sizeof causes / sizeof *causes; i++)
        if (strncmp(at, causes[i][0], strlen(causes[i][0])) == 0)
            return causes[i][1];
    return NULL;
}

static mmo_code unexpected(const parser *p, const char *expectation)
{
    const char *cause = diagnose(p->at);
    return fail(p, MMO_UNREADABLE, cause ? cause : expectation);
}

static void skip_space(parser *p)
{
    while (*p->at == ' ' || *p->at == '\n' || *p->at == '\r' || *p->at == '\t')
        p->at++;
}

static bool take(parser *p, char character)
{
    skip_space(p);
    if (*p->at != character)
        return false;
    p->at++;
    return true;
}

/* The code unit of "\uXXXX", or -1. */
static long escaped_unit(const char *at)
{
    if (at[0] != '\\' || at[1] != 'u')
        return -1;
    char digits[5] = {0};
    memcpy(digits, at + 2, strnlen(at + 2, 4));
    return strspn(digits, "0123456789abcdefABCDEF") == 4 ? strtol(digits, NULL, 16) : -1;
}

static mmo_code parse_unicode_escape(parser *p)
{
    long character = escaped_unit(p->at);
    if (character < 0)
        return fail(p, MMO_UNREADABLE, "not a JSON escape; write a backslash as \\\\");
    long low = escaped_unit(p->at + 6);
    bool pair = character >= 0xd800 && character < 0xdc00 && low >= 0xdc00 && low < 0xe000;
    if (pair)
        character = 0x10000 + ((character & 0x3ff) << 10 | (low & 0x3ff));
    if (character == 0 || (character >= 0xd800 && character < 0xe000))
        return fail(p, MMO_UNREADABLE, "a string may not hold NUL or half a surrogate pair");
    p->at += pair ? 12 : 6;
    p->store += mmo_utf8_encode((uint32_t)character, p->store);
    return MMO_OK;
}

static mmo_code parse_escape(parser *p)
{
    static const char letters[] = "\"\\/bfnrt";
    const char *letter = p->at[1] ? strchr(letters, p->at[1]) : NULL;
    if (!letter)
        return parse_unicode_escape(p);
    *p->store++ = "\"\\/\b\f\n\r\t"[letter - letters];
    p->at += 2;
    return MMO_OK;
}

/* From just after the opening quote. */
static mmo_code parse_string(parser *p, const char **text)
{
    *text = p->store;
    for (;;) {
        const char *at = p->at;
        char *store = p->store;
        while ((unsigned char)*at >= ' ' && *at != '"' && *at != '\\')
            *store++ = *at++;
        p->at = at;
        p->store = store;
        if (*at != '\\')
            break;
        MMO_TRY(parse_escape(p));
    }
    if (*p->at != '"')
        return unexpected(p, "a string is not closed, or holds a control character");
    p->at++;
    *p->store++ = '\0';
    return MMO_OK;
}

/* NULL unless there is at least one. */
static const char *past_digits(const char *at)
{
    const char *end = at;
    while (*end >= '0' && *end <= '9')
        end++;
    return end > at ? end : NULL;
}

static const char *past_number(const char *at)
{
    at += *at == '-';
    at = *at == '0' ? at + 1 : past_digits(at);
    if (at && *at == '.')
        at = past_digits(at + 1);
    if (at && (*at == 'e' || *at == 'E'))
        at = past_digits(at + 1 + (at[1] == '+' || at[1] == '-'));
    return at;
}

static mmo_code parse_word(parser *p, mmo_json *value)
{
    const char *word = *p->at == 't' ? "true" : *p->at == 'f' ? "false" : "null";
    const char *end = past_number(p->at);
    value->type = end ? MMO_JSON_NUMBER : *word == 'n' ? MMO_JSON_NULL : MMO_JSON_BOOL;
    if (!end && strncmp(p->at, word, strlen(word)) == 0)
        end = p->at + strlen(word);
    if (!end)
        return unexpected(p, "expected a JSON value");
    value->text = p->store;
    while (p->at < end)
        *p->store++ = *p->at++;
    *p->store++ = '\0';
    return MMO_OK;
}

static mmo_code new_value(parser *p, mmo_json *parent, mmo_json **value)
{
    if (p->value_count == MMO_JSON_MAX_VALUES) {
        fail(p, MMO_TOO_LARGE, "a JSON document is limited to two million values");
        return MMO_TOO_LARGE;
    }
    size_t slot = p->value_count++ % BLOCK_VALUES;
    if (slot == 0) {
        struct mmo_json_block *block = malloc(sizeof *block);
        if (!block)
            return mmo_fail_memory(p->error);
        block->next = p->document->blocks;
        p->document->blocks = block;
    }
    *value = &p->document->blocks->values[slot];
    **value = (mmo_json){.parent = parent};
    return MMO_OK;
}

static int compare_keys(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static mmo_code find_repeat_by_sorting(const mmo_json *object, const char **repeat,
                                       mmo_error *error)
{
    const char **keys = malloc(object->count * sizeof *keys);
    if (!keys)
        return mmo_fail_memory(error);
    size_t count = 0;
    for (const mmo_json *member = object->first; member; member = member->next)
        keys[count++] = member->key;
    qsort(keys, count, sizeof *keys, compare_keys);
    for (size_t i = 1; i < count && !*repeat; i++)
        if (strcmp(keys[i - 1], keys[i]) == 0)
            *repeat = keys[i];
    free(keys);
    return MMO_OK;
}

static const char *find_repeat(const mmo_json *object)
{
    for (const mmo_json *a = object->first; a; a = a->next)
        for (const mmo_json *b = a->next; b; b = b->next)
            if (a->key[0] == b->key[0] && strcmp(a->key, b->key) == 0)
                return a->key;
    return NULL;
}

static mmo_code refuse_repeats(parser *p, const mmo_json *object)
{
    const char *repeat = NULL;
    if (object->count <= FEW_MEMBERS)
        repeat = find_repeat(object);
    else
        MMO_TRY(find_repeat_by_sorting(object, &repeat, p->error));
    if (!repeat)
        return MMO_OK;
    mmo_error problem;
    mmo_fail(&problem, MMO_UNREADABLE, "the object that ends here has a duplicate member \"%s\"",
             mmo_excerpt_of(repeat).text);
    p->at--;
    return fail(p, problem.code, problem.message);
}

static mmo_code parse_key(parser *p, mmo_json *member)
{
    if (!take(p, '"'))
        return unexpected(p, "expected a member's name in double quotes");
    MMO_TRY(parse_string(p, &member->key));
    return take(p, ':') ? MMO_OK : unexpected(p, "expected ':' after a member's name");
}

static mmo_code parse_value(parser *p, mmo_json *value, int depth);

/* From just after the opening bracket. */
static mmo_code parse_items(parser *p, mmo_json *container, int depth)
{
    bool is_object = container->type == MMO_JSON_OBJECT;
    char closer = is_object ? '}' : ']';
    if (depth == MMO_JSON_MAX_DEPTH)
        return fail(p, MMO_UNREADABLE, "arrays and objects are nested too deeply");
    if (take(p, closer))
        return MMO_OK;
    mmo_json **link = &container->first;
    do {
        if (take(p, closer))
            return fail(p, MMO_UNREADABLE, "JSON allows no comma after the last item");
        MMO_TRY(new_value(p, container, link));
        container->count++;
        if (is_object)
            MMO_TRY(parse_key(p, *link));
        MMO_TRY(parse_value(p, *link, depth + 1));
        link = &(*link)->next;
    } while (take(p, ','));
    if (!take(p, closer))
        return unexpected(p, is_object ? "expected ',' or '}'" : "expected ',' or ']'");
    return is_object ? refuse_repeats(p, container) : MMO_OK;
}

static mmo_code parse_value(parser *p, mmo_json *value, int depth)
{
    if (take(p, '"')) {
        value->type = MMO_JSON_STRING;
        return parse_string(p, &value->text);
    }
    if (*p->at != '{' && *p->at != '[')
        return parse_word(p, value);
    value->type = *p->at++ == '{' ? MMO_JSON_OBJECT : MMO_JSON_ARRAY;
    return parse_items(p, value, depth);
}

static mmo_code parse_text(const mmo_buffer *text, mmo_json_document *document, mmo_error *error)
{
    document->strings = malloc(text->length + 1);
    if (!document->strings)
        return mmo_fail_memory(error);
    parser p = {text->data, text->data, document->strings, 0, document, error};
    skip_space(&p);
    if (*p.at == '\0')
        return mmo_fail(error, MMO_UNREADABLE, "the document is empty; expected JSON");
    mmo_json *root = NULL;
    MMO_TRY(new_value(&p, NULL, &root));
    MMO_TRY(parse_value(&p, root, 0));
    skip_space(&p);
    if (*p.at != '\0')
        return unexpected(&p, "more text follows the JSON value");
    document->root = root;
    return MMO_OK;
}

mmo_code mmo_json_parse(const char *bytes, size_t length, mmo_json_document *document,
                        mmo_error *error)
{
    *document = (mmo_json_document){0};
    mmo_buffer text = {0};
    mmo_code code = mmo_text_decode(bytes, length, &text, error);
    if (code == MMO_OK)
        code = parse_text(&text, document, error);
    mmo_buffer_clear(&text);
    return code;
}

void mmo_json_clear(mmo_json_document *document)
{
    while (document->blocks) {
        struct mmo_json_block *next = document->blocks->next;
        free(document->blocks);
        document->blocks = next;
    }
    free(document->strings);
    *document = (mmo_json_document){0};
}
