/* Request headers that choose a representation or state a precondition. Each accepts NULL for a
 * header that is absent. */
#ifndef MMOD_API_HEADERS_H
#define MMOD_API_HEADERS_H

#include <stdbool.h>

/* Whether Accept names `media_type`, and ranks it above JSON. */
bool header_prefers(const char *accept, const char *media_type);

/* Whether a list such as Prefer has this item, whatever its parameters. */
bool header_has_item(const char *list, const char *name);

/* Whether If-Match or If-None-Match is "*", or lists `tag`, which is given without its quotes. */
bool header_matches_tag(const char *list, const char *tag);

#endif
