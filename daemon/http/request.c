/* The head of a request: its path, query and headers. */
#include "http/private.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *name;
    size_t offset;
    bool is_list; /* may come on several lines, of which the first counts */
} HEADERS[] = {
    {"Accept", offsetof(http_headers, accept), true},
    {"Authorization", offsetof(http_headers, authorization), false},
    {"Content-Encoding", offsetof(http_headers, content_encoding), false},
    {"Content-Length", offsetof(http_headers, content_length), false},
    {"Content-Type", offsetof(http_headers, content_type), true},
    {"Host", offsetof(http_headers, host), false},
    {"If-Match", offsetof(http_headers, if_match), false},
    {"If-None-Match", offsetof(http_headers, if_none_match), false},
    {"Origin", offsetof(http_headers, origin), false},
    {"Prefer", offsetof(http_headers, prefer), true},
    {"Transfer-Encoding", offsetof(http_headers, transfer_encoding), false},
};

/* Decoding %2F would split a name in two, and %00 would cut it short and so name something else. */
size_t request_unescape(void *unused, struct MHD_Connection *handle, char *text)
{
    (void)unused, (void)handle;
    size_t length = 0;
    for (const char *next = text; *next; next++) {
        char byte = *next;
        if (byte == '%' && isxdigit((unsigned char)next[1]) && isxdigit((unsigned char)next[2])) {
            char decoded = (char)strtol((char[]){next[1], next[2], '\0'}, NULL, 16);
            if (decoded && decoded != '/') {
                byte = decoded;
                next += 2;
            }
        }
        text[length++] = byte;
    }
    text[length] = '\0';
    return length;
}

static void keep_header(http_exchange *exchange, const char *name, const char *value)
{
    for (size_t i = 0; i < sizeof HEADERS / sizeof *HEADERS; i++) {
        if (strcasecmp(name, HEADERS[i].name) != 0)
            continue;
        const char **kept = (const char **)((char *)&exchange->headers + HEADERS[i].offset);
        if (!*kept)
            *kept = value;
        else if (!HEADERS[i].is_list)
            reply_problem(&exchange->reply, HTTP_BAD_REQUEST, "the header %s is given twice",
                          HEADERS[i].name);
        return;
    }
}

static void keep_parameter(http_exchange *exchange, const char *name, const char *value)
{
    if (exchange->query_count == HTTP_MAX_QUERY)
        reply_problem(&exchange->reply, HTTP_BAD_REQUEST, "the query has more than %d parameters",
                      HTTP_MAX_QUERY);
    else if (*name)
        exchange->query[exchange->query_count++] = (http_parameter){name, value};
}

static enum MHD_Result keep_value(void *exchange, enum MHD_ValueKind kind, const char *name,
                                  const char *value)
{
    if (kind == MHD_HEADER_KIND)
        keep_header(exchange, name, value ? value : "");
    else
        keep_parameter(exchange, name, value ? value : "");
    return MHD_YES;
}

/* libmicrohttpd lets both of the first two through, and would then disagree with a proxy about
 * where the body ends. */
static void check_framing(const http_headers *headers, http_reply *reply)
{
    if (headers->transfer_encoding && headers->content_length)
        reply_problem(reply, HTTP_BAD_REQUEST,
                      "a request may have Transfer-Encoding or Content-Length, not both");
    else if (headers->transfer_encoding && strcasecmp(headers->transfer_encoding, "chunked") != 0)
        reply_problem(reply, HTTP_BAD_REQUEST, "the only Transfer-Encoding is chunked");
    else if (headers->content_encoding && strcasecmp(headers->content_encoding, "identity") != 0)
        reply_problem(reply, HTTP_UNSUPPORTED_MEDIA,
                      "Content-Encoding is not supported: send the body uncompressed");
}

void request_read_head(struct MHD_Connection *handle, http_exchange *exchange)
{
    MHD_get_connection_values(handle, MHD_HEADER_KIND | MHD_GET_ARGUMENT_KIND, keep_value,
                              exchange);
    check_framing(&exchange->headers, &exchange->reply);
}

const char *http_query(const http_exchange *exchange, const char *name)
{
    for (size_t i = 0; i < exchange->query_count; i++)
        if (strcmp(exchange->query[i].name, name) == 0)
            return exchange->query[i].value;
    return NULL;
}
