#include "api/headers.h"

#include "http/reply.h"

#include <stdlib.h>
#include <string.h>

static const char *first_item(const char *list)
{
    list = list ? list + strspn(list, ", \t") : NULL;
    return list && *list ? list : NULL;
}

static const char *next_item(const char *item)
{
    return first_item(strchr(item, ','));
}

static const char *find_item(const char *list, const char *name)
{
    size_t length = strlen(name);
    const char *item = first_item(list);
    while (item && (strcspn(item, ",; \t") != length || strncasecmp(item, name, length) != 0))
        item = next_item(item);
    return item;
}

static double quality(const char *accept, const char *media_type)
{
    const char *item = find_item(accept, media_type);
    const char *weight = item ? memmem(item, strcspn(item, ","), "q=", 2) : NULL;
    return weight ? strtod(weight + 2, NULL) : item != NULL;
}

bool header_prefers(const char *accept, const char *media_type)
{
    return quality(accept, media_type) > quality(accept, MEDIA_JSON);
}

bool header_has_item(const char *list, const char *name)
{
    return find_item(list, name);
}

/* A proxy that compresses weakens tags, and a shell eats their quotes; neither changes what they
 * stand for. */
bool header_matches_tag(const char *list, const char *tag)
{
    size_t length = strlen(tag);
    for (const char *item = first_item(list); item; item = next_item(item)) {
        const char *text = strncmp(item, "W/", 2) == 0 ? item + 2 : item;
        text += *text == '"';
        if (*item == '*' || (strcspn(text, "\", \t") == length && strncmp(text, tag, length) == 0))
            return true;
    }
    return false;
}
